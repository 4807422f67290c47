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
  top_ups integer not null default 0,
  active boolean not null,
  -- Tells a card that was blocked from one that has yet to be activated.
  ever_active boolean not null,
  cash_out boolean not null,
  expires_at timestamptz,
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
  state text not null
    check (state in ('draft', 'quoted', 'submitted', 'amending', 'fulfilled', 'closed', 'canceled')),
  currency text not null,
  digits smallint not null,
  lines jsonb not null,
  shipping minor_units not null check (shipping >= 0),
  tax minor_units not null check (tax >= 0),
  discount minor_units not null check (discount >= 0),
  mixing jsonb not null,
  rate jsonb,
  secondary jsonb,
  -- These three follow from the columns above, and are kept for searches.
  total minor_units not null,
  money_only minor_units not null,
  minor_rate numeric,
  hold jsonb,
  shipping_address jsonb,
  submitted_at timestamptz,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, site_id) references sites,
  foreign key (merchant_id, customer_id) references customers
);
create index on orders (merchant_id, customer_id) where customer_id is not null;
create index on orders (merchant_id, created_at);

-- The console finds an order by any part of its id, or of its customer's name or email address.
create extension if not exists pg_trgm;
create function words_of(id text, first_name text, last_name text, email text) returns text
  language sql immutable parallel safe as $$
    select lower(id || ' ' || coalesce(first_name, '') || ' ' || coalesce(last_name, '') || ' ' || coalesce(email, ''))
  $$;
create index customers_by_words on customers
  using gin (words_of(id, first_name, last_name, email) gin_trgm_ops);
create index orders_by_words on orders using gin (words_of(
  id, shipping_address ->> 'firstName', shipping_address ->> 'lastName', shipping_address ->> 'email'
) gin_trgm_ops);

create sequence transaction_numbers;

create table sources (
  merchant_id text not null references merchants,
  id text not null,
  type text not null,
  state text not null,
  reusable boolean not null,
  customer_id text,
  -- The most that it can pay; zero for no limit.
  amount minor_units not null,
  currency text not null,
  digits smallint not null,
  details jsonb not null,
  upstream_id text,
  sealed_token text,
  processor_id text,
  action_url text,
  return_url text,
  -- The payment that is using a single-use source.
  payment_id text,
  expires_at timestamptz,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, customer_id) references customers
);
create index on sources (merchant_id, customer_id) where customer_id is not null;

create table plans (
  merchant_id text not null,
  id text not null,
  kind text not null check (kind in ('instalments', 'membership')),
  state text not null,
  order_id text not null,
  source_id text not null,
  interval text not null,
  every integer not null,
  count integer,
  amounts jsonb not null,
  payment_ids text[] not null,
  paid integer not null,
  failures integer not null,
  awaiting boolean not null,
  first jsonb,
  next_at timestamptz,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, order_id) references orders,
  foreign key (merchant_id, source_id) references sources
);
create index on plans (merchant_id, order_id, id);

create table payouts (
  merchant_id text not null,
  id text not null,
  -- For dialects that know a transaction by an integer.
  number bigint not null,
  account_id text not null,
  state text not null,
  amount minor_units not null check (amount > 0),
  currency text not null,
  digits smallint not null,
  sealed_token text not null,
  pay_type text not null,
  processor_id text,
  held boolean not null,
  reference text,
  failure jsonb,
  validation_id text,
  options jsonb not null,
  metadata jsonb not null,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, account_id, currency) references accounts (merchant_id, id, currency)
);
create index on payouts (merchant_id, account_id, id);

create table payments (
  merchant_id text not null,
  id text not null,
  number bigint not null,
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
  reversal text not null check (reversal in ('usual', 'skipped', 'forced')),
  options jsonb not null,
  action_url text,
  expires_at timestamptz,
  metadata jsonb not null,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, order_id) references orders
);
create index on payments (merchant_id, order_id, id);
create index on payments (merchant_id, state, id);
create index on payments (merchant_id, created_at);
create index payments_on_hold on payments (merchant_id, id)
  where state = 'authorized' or reversal = 'skipped';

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
  source_id text,
  sealed_token text,
  pay_type text not null,
  response_code text,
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
  number bigint generated always as identity unique,
  -- A payment or a payout.
  subject_id text not null,
  direction text not null check (direction in ('in', 'out')),
  postponed boolean not null,
  state text not null check (state in ('pending', 'approved', 'refused')),
  cause text,
  reason text,
  deadline timestamptz,
  created_at timestamptz not null,
  primary key (merchant_id, id)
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
  awaits_approval boolean not null,
  attempt integer not null,
  reference text,
  failure_code text,
  conversion jsonb,
  undoes boolean not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, refund_id) references refunds,
  foreign key (merchant_id, order_id, tender_id) references tenders,
  foreign key (merchant_id, account_id) references accounts,
  check ((route = 'account') = (account_id is not null))
);
create index on refund_parts (merchant_id, refund_id);
create index on refund_parts (merchant_id, order_id);

-- Written before the call that it describes, so that no call to a processor is ever forgotten.
create table operations (
  merchant_id text not null,
  id text not null,
  processor_id text not null,
  type text not null,
  -- The workflow that waits for the outcome, and the record that it works on.
  process text not null,
  owner_id text not null,
  -- Tells apart an owner's operations of one type.
  step text not null,
  position bigint generated always as identity,
  order_id text,
  tender_id text,
  authorization_id text,
  amount minor_units not null check (amount >= 0),
  currency text not null,
  digits smallint not null,
  sealed_token text,
  details jsonb not null,
  state text not null check (state in ('unknown', 'requiresAction', 'approved', 'declined')),
  reference text,
  code text,
  hold text,
  action_url text,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  unique (merchant_id, owner_id, type, step),
  foreign key (merchant_id, order_id, tender_id) references tenders
);
create index on operations (merchant_id, order_id, tender_id);
create index on operations (processor_id, reference);
create index on operations (processor_id, created_at);

create table reconciliations (
  merchant_id text not null references merchants,
  id text not null,
  processor_id text not null,
  report jsonb not null,
  created_at timestamptz not null,
  primary key (merchant_id, id)
);
