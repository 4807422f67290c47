-- Two-factor sign-in, and credentials that are good for less than they were.

alter table users
  add column sealed_totp_secret text,
  -- The period of the last code that was accepted. No code of that period or an earlier one works again.
  add column totp_counter integer not null default 0,
  add column recovery_code_hashes text[] not null default '{}',
  -- A session stands while it has its user's generation. Deleting sessions would miss one that is being opened.
  add column login_generation integer not null default 0;

alter table sessions add column login_generation integer not null default 0;

alter table endpoints
  add column overridable boolean not null default true,
  add column sealed_previous_secret text,
  add column previous_secret_expires_at timestamptz;

-- The order's customer when the link was made. For an older link, the best that we know.
alter table checkouts add column customer_id text;
update checkouts c set customer_id = o.customer_id
from orders o
where (o.merchant_id, o.id) = (c.merchant_id, c.order_id) and o.customer_id is not null;
