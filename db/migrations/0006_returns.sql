-- Returns. Once its refund has started, a return is a refund with the same id.

create table returns (
  merchant_id text not null,
  id text not null,
  order_id text not null,
  customer_id text,
  state text not null,
  origin text not null,
  agent_id text,
  -- Amounts inside these three are minor units, each with its currency.
  items jsonb not null,
  changes jsonb not null,
  repayments jsonb not null,
  details text not null,
  created_at timestamptz not null,
  modified_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, order_id) references orders
);
create index returns_by_order on returns (merchant_id, order_id, id);
create index returns_by_customer on returns (merchant_id, customer_id, id);
create index returns_by_state on returns (merchant_id, state, id);
