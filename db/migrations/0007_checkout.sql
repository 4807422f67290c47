-- What shoppers see: checkout sessions, local prices, and signing on with the merchant's own system.

create table checkouts (
  merchant_id text not null,
  id text not null,
  order_id text not null,
  owns_order boolean not null,
  state text not null check (state in ('open', 'completed', 'expired')),
  closing boolean not null,
  -- The secret in the page's address: hashed to be found, and sealed to be shown to the merchant again.
  token_hash bytea not null unique,
  sealed_token text not null,
  upstream_id text,
  email text,
  success_url text,
  failure_url text,
  format jsonb,
  credits jsonb not null,
  accounts jsonb not null,
  custom_fields jsonb not null,
  terms jsonb not null,
  payment_id text,
  payer_id text,
  expires_at timestamptz not null,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  foreign key (merchant_id, order_id) references orders
);

create index on checkouts using gin (credits jsonb_path_ops) where state = 'open';

create table pricing (
  merchant_id text primary key references merchants,
  -- Not hashed: it stands in the shop's pages for all to read.
  public_key text not null unique,
  rules jsonb not null
);

create table sign_on (
  merchant_id text not null,
  site_id text not null,
  settings jsonb not null,
  sealed_secrets text not null,
  primary key (merchant_id, site_id),
  foreign key (merchant_id, site_id) references sites
);
