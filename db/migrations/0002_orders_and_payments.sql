-- Orders, the stored value that can pay for them, payments and refunds.

create table accounts (
  merchant_id text not null references merchants,
  id text not null,
  type text not null check (type in ('giftCard', 'storeCredit', 'points')),
  customer_id text,
  currency text not null,
  digits smallint not null,
  -- Kept by the ledger's triggers, and by nothing else.
  balance minor_units not null default 0,
  held minor_units not null default 0,
  unbooked minor_units not null check (unbooked >= 0),
  code_hash bytea unique,
  last_four text,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  unique (merchant_id, id, currency),
  foreign key (merchant_id, customer_id) references customers,
  constraint stored_value_is_never_negative check (held >= 0 and balance >= held)
);
create index on accounts (merchant_id, customer_id) where customer_id is not null;

create table orders (
  merchant_id text not null,
  id text not null,
  site_id text not null,
  customer_id text,
  state text not null check (state in ('draft', 'submitted', 'fulfilled', 'closed', 'canceled')),
  currency text not null,
  digits smallint not null,
  lines jsonb not null,
  shipping minor_units not null check (shipping >= 0),
  tax minor_units not null check (tax >= 0),
  discount minor_units not null check (discount >= 0),
  total minor_units not null,
  shipping_address jsonb,
  submitted_at timestamptz,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, site_id) references sites,
  foreign key (merchant_id, customer_id) references customers
);
create index on orders (merchant_id, customer_id) where customer_id is not null;

create table payments (
  merchant_id text not null,
  id text not null,
  order_id text not null,
  state text not null,
  capture text not null check (capture in ('automatic', 'manual')),
  partial boolean not null,
  amount minor_units not null check (amount >= 0),
  currency text not null,
  digits smallint not null,
  captures jsonb not null,
  stopping boolean not null,
  failure jsonb,
  validation_id text,
  result_required boolean not null,
  action_url text,
  expires_at timestamptz,
  metadata jsonb not null,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, order_id) references orders
);
create index on payments (merchant_id, order_id);

create table tenders (
  merchant_id text not null,
  order_id text not null,
  id text not null,
  position bigint generated always as identity,
  payment_id text,
  type text not null,
  state text not null,
  requested minor_units,
  amount minor_units not null,
  captured minor_units not null,
  currency text not null,
  digits smallint not null,
  account_id text,
  token text,
  processor_id text,
  reference text,
  -- These two describe an imported tender, and are null on any other.
  settled boolean,
  already_refunded minor_units,
  primary key (merchant_id, order_id, id),
  foreign key (merchant_id, order_id) references orders,
  foreign key (merchant_id, payment_id) references payments,
  foreign key (merchant_id, account_id, currency) references accounts (merchant_id, id, currency),
  check (captured between 0 and amount),
  check ((payment_id is null) = (settled is not null))
);

create table validations (
  merchant_id text not null,
  id text not null,
  payment_id text not null,
  postponed boolean not null,
  state text not null check (state in ('pending', 'approved', 'refused')),
  cause text,
  reason text,
  deadline timestamptz,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, payment_id) references payments
);
create index on validations (merchant_id, id) where state = 'pending';

create table refunds (
  merchant_id text not null,
  id text not null,
  order_id text,
  kind text not null,
  reason text,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, order_id) references orders
);
create index on refunds (merchant_id, order_id);

create table refund_parts (
  merchant_id text not null,
  id text not null,
  refund_id text not null,
  position bigint generated always as identity,
  order_id text,
  tender_id text,
  amount minor_units not null check (amount > 0),
  currency text not null,
  digits smallint not null,
  route text not null check (route in ('processor', 'account', 'external')),
  account_id text,
  state text not null,
  held boolean not null,
  attempt integer not null,
  reference text,
  failure_code text,
  primary key (merchant_id, id),
  foreign key (merchant_id, refund_id) references refunds,
  foreign key (merchant_id, order_id, tender_id) references tenders,
  foreign key (merchant_id, account_id, currency) references accounts (merchant_id, id, currency),
  check ((route = 'account') = (account_id is not null))
);
create index on refund_parts (merchant_id, refund_id);
create index on refund_parts (merchant_id, order_id);

-- Written before the call that it describes, so that no call to a processor is ever forgotten.
create table operations (
  merchant_id text not null,
  id text not null,
  processor_id text not null,
  type text not null check (type in ('authorize', 'capture', 'reverse', 'refund')),
  order_id text not null,
  tender_id text not null,
  owner_id text not null,
  -- Tells apart the operations of one type on one tender: the capture, or the refund part's attempt.
  step text not null,
  amount minor_units not null check (amount > 0),
  currency text not null,
  digits smallint not null,
  state text not null check (state in ('unknown', 'requiresAction', 'approved', 'declined')),
  reference text,
  code text,
  action_url text,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  unique (merchant_id, order_id, tender_id, type, step),
  foreign key (merchant_id, order_id, tender_id) references tenders
);
