-- What makes requests repeatable, and what we tell Temporal, merchants and operators.

create table idempotency_keys (
  merchant_id text not null,
  route text not null,
  key text not null,
  fingerprint bytea not null,
  resource_id text,
  created_at timestamptz not null,
  primary key (merchant_id, route, key)
);

-- A new gift card's code, kept for a day so that a repeated request can show it again.
create table gift_card_codes (
  merchant_id text not null,
  account_id text not null,
  sealed_code text not null,
  expires_at timestamptz not null,
  primary key (merchant_id, account_id),
  foreign key (merchant_id, account_id) references accounts
);
create index on gift_card_codes (expires_at);

-- A message for Temporal commits with the change that it is about, and is deleted once sent.
create table outbox (
  id bigint generated always as identity primary key,
  message jsonb not null,
  due_at timestamptz not null
);

create table events (
  merchant_id text not null,
  id text not null,
  purpose text not null,
  type text not null,
  order_id text,
  subject_id text not null,
  -- Text, not jsonb: every attempt sends the same members in the same order, with the same digits.
  data text not null,
  state text not null check (state in ('pending', 'delivered', 'refused', 'undelivered')),
  round integer not null,
  awaited boolean not null,
  url text,
  refusal text,
  created_at timestamptz not null,
  primary key (merchant_id, id)
);
create index on events (merchant_id, order_id);
create index on events (merchant_id, state, id);
create index on events (merchant_id, subject_id);

-- Every call to a merchant's endpoint: the attempts to deliver an event, and validation calls.
create table calls (
  id bigint generated always as identity primary key,
  merchant_id text not null,
  subject_id text not null,
  round integer not null,
  number integer not null,
  at timestamptz not null,
  url text not null,
  request text not null,
  status integer,
  reply text,
  error text
);
create index on calls (merchant_id, subject_id);

create table attention (
  merchant_id text not null,
  id text not null,
  kind text not null,
  subject_id text not null,
  order_id text,
  message text not null,
  created_at timestamptz not null,
  resolved_at timestamptz,
  -- Null if the item went away by itself.
  settled_by text,
  reason text,
  primary key (merchant_id, id)
);
create unique index one_open_item_per_subject on attention (merchant_id, subject_id, kind)
  where resolved_at is null;

create index on attention (merchant_id, order_id);

-- A run that was terminated or failed, with the message that starts it again.
create table stopped_workflows (
  run_id text primary key,
  merchant_id text not null,
  workflow_id text not null,
  message jsonb not null,
  created_at timestamptz not null
);

create table audit (
  merchant_id text not null,
  id text not null,
  actor text not null,
  action text not null,
  subject_id text not null,
  details text not null,
  created_at timestamptz not null,
  primary key (merchant_id, id)
);
create index on audit (merchant_id, subject_id);
create trigger append_only before update or delete or truncate on audit
  for each statement execute function refuse_change();
