-- What an order's balance needs beyond what was stored so far. It moves no money.

alter table orders
  add column prices_include_tax boolean not null default false,
  -- What was owed to the customer, and an operator has recorded as not to be paid.
  add column written_off jsonb not null default '[]',
  -- The goods, shipping and tax that edits have taken off the order after they were paid.
  add column removed jsonb;

-- The most that the payment may capture in all, once its order's price has fallen below its claim.
alter table payments add column ceiling jsonb;

alter table refunds
  add column purpose text check (purpose in ('goodwill', 'excess')),
  -- The proportions of goods, shipping and tax. Null if the refund is older than this column.
  add column breakdown jsonb;

create index on checkouts (merchant_id, order_id);

-- The balance is worked out by the application, so a migration can only ask for it. A worker empties this.
create table orders_to_review (
  merchant_id text not null,
  order_id text not null,
  primary key (merchant_id, order_id),
  foreign key (merchant_id, order_id) references orders
);

insert into orders_to_review
select o.merchant_id, o.id from orders o
where o.state = 'canceled' and exists (
  select from tenders t where (t.merchant_id, t.order_id) = (o.merchant_id, o.id)
    and (t.captured > 0 or t.state in ('pending', 'authorized')))
union
select merchant_id, order_id from refund_parts
where order_id is not null and state in ('failed', 'canceled', 'reversing', 'reversed');
