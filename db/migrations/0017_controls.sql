-- What staff give beyond what is owed, and who may approve or undo it.

-- An appeasement keeps these facts in its own row, and has none here.
create table concessions (
  merchant_id text not null references merchants,
  id text not null,
  kind text not null check (kind in ('returnCorrection', 'advanceRefund', 'refund', 'issuedValue')),
  state text not null check (state in ('pendingApproval', 'given', 'rejected', 'void')),
  -- The return, the refund or the account. The last two are known only once it is given.
  subject_id text,
  order_id text,
  customer_id text,
  amounts jsonb not null,
  -- What is carried out when it is approved.
  request jsonb not null,
  reason text,
  given_by text not null,
  giver_role text not null,
  makers text[] not null,
  decided_by text,
  comment text,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, order_id) references orders,
  foreign key (merchant_id, customer_id) references customers
);
create index on concessions (merchant_id, order_id);
create index on concessions (merchant_id, customer_id);
create index on concessions (merchant_id, given_by, created_at);
create index on concessions (merchant_id, state, id);

alter table appeasements
  -- Those who have changed what it gives, beside created_by and agent_id.
  add column makers text[] not null default '{}',
  add column set_by_role text,
  -- Whose limit it uses. The Admin API can write agent_id and submitted_at, and not these.
  add column given_by text,
  add column given_at timestamptz,
  add column needed_approval boolean not null default false,
  -- A coupon has no refund part, which is what waits otherwise.
  add column coupons_await_approval boolean not null default false;
create index appeasements_by_giver on appeasements (merchant_id, given_by, given_at)
  where given_by is not null;

update appeasements a set needed_approval = true
where approved_by is not null or (merchant_id, id) in (
  select merchant_id, refund_id from refund_parts where awaits_approval);

-- The highest role that has set each.
alter table returns
  add column corrected_by_role text,
  add column received_by_role text;
