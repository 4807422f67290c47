-- Merchants, who may act for them, and how we reach their systems.
--
-- Conventions for every migration:
--   * Each row belongs to a merchant, and keys start with merchant_id, so a reference cannot cross
--     from one merchant to another.
--   * Amounts are minor units beside their currency and its digits, so a stored amount keeps its
--     meaning if ISO 4217 changes.
--   * Times come from the application's clock, never from now().
--   * Tables that every payment writes have no foreign key to a row that all payments share (the
--     merchant, the processor): each check would write a lock into that one row.

create domain minor_units as numeric(30, 0);

create table merchants (
  id text primary key,
  name text not null,
  settings jsonb not null default '{}',
  created_at timestamptz not null
);

create index on merchants using gin ((settings -> 'allowedOrigins'));

create table sites (
  merchant_id text not null references merchants,
  id text not null,
  name text not null,
  url text,
  active boolean not null,
  remorse_period_seconds integer not null check (remorse_period_seconds >= 0),
  allow_alternate_currency boolean not null,
  secondary_currency text,
  pay_shipping_in_secondary_currency boolean not null,
  pay_tax_in_secondary_currency boolean not null,
  primary key (merchant_id, id)
);

create table organizations (
  merchant_id text not null references merchants,
  id text not null,
  name text not null,
  active boolean not null,
  primary key (merchant_id, id)
);

create table points_currencies (
  merchant_id text not null references merchants,
  code text not null,
  digits smallint not null,
  primary key (merchant_id, code)
);
create unique index on points_currencies (merchant_id, upper(code));

create table exchange_rates (
  merchant_id text not null references merchants,
  source text not null,
  target text not null,
  rate jsonb not null,
  primary key (merchant_id, source, target)
);

create table customers (
  merchant_id text not null references merchants,
  id text not null,
  email text,
  first_name text,
  last_name text,
  -- What the merchant's user system has told us of them.
  profile jsonb not null default '{}',
  created_at timestamptz not null,
  primary key (merchant_id, id)
);

create table api_keys (
  merchant_id text not null references merchants,
  id text not null,
  name text not null,
  key_hash bytea not null unique,
  scopes text[] not null,
  created_at timestamptz not null,
  revoked_at timestamptz,
  primary key (merchant_id, id)
);

create table users (
  merchant_id text not null references merchants,
  id text not null,
  username text not null,
  password_hash text not null,
  role text not null check (role in ('agent', 'supervisor', 'admin')),
  first_name text,
  last_name text,
  email text,
  active boolean not null,
  primary key (merchant_id, id)
);
-- A login names no merchant, so a username has to identify one.
create unique index users_username on users (lower(username));

create table sessions (
  token_hash bytea primary key,
  merchant_id text not null references merchants,
  -- Shared by the tokens that came from one login, which a logout ends together.
  login_id text not null,
  audience text not null,
  user_id text,
  api_key_id text,
  customer_id text,
  expires_at timestamptz not null,
  foreign key (merchant_id, user_id) references users,
  foreign key (merchant_id, api_key_id) references api_keys,
  foreign key (merchant_id, customer_id) references customers
);
create index on sessions (login_id);
create index on sessions (expires_at);

-- Counts guesses at a secret. It has no merchant, because a wrong username names none.
create table throttles (
  key_hash bytea primary key,
  count integer not null,
  ends_at timestamptz not null
);

create table endpoints (
  merchant_id text not null references merchants,
  purpose text not null,
  url text not null,
  dialect text not null,
  settings jsonb not null,
  sealed_secret text not null,
  primary key (merchant_id, purpose)
);

-- For a dialect that signs with a private key.
create table signers (
  merchant_id text primary key references merchants,
  certificate text not null,
  sealed_key text not null
);

create table processors (
  merchant_id text not null references merchants,
  id text not null,
  name text not null,
  -- For dialects that know a provider by an integer.
  number integer generated always as identity,
  kind text not null,
  active boolean not null,
  priority integer not null,
  tags text[] not null,
  currencies text[] not null,
  pay_types text[] not null,
  directions text[] not null,
  settings jsonb not null,
  sealed_secrets text not null,
  primary key (merchant_id, id),
  unique (merchant_id, name),
  -- A processor's events arrive with this id alone.
  unique (id)
);
