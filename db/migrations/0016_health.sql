-- What the logs and the metrics need. Each new column is null in a row that is older than it.

alter table payments
  -- The request that made it, for the log lines of whatever works on it later.
  add column request_id text,
  add column changed_at timestamptz;

alter table outbox add column created_at timestamptz not null default now();

-- The amounts that a `moneyOwed` item's message names.
alter table attention add column owed jsonb;

alter table leases add column finished_at timestamptz;

-- A payment stays `authorized` while it is captured or released, and only then is it in a hurry.
create function stage_of(state text, stopping boolean, captures jsonb) returns text
  language sql immutable parallel safe as $$
    select case
      when state = 'authorized' and captures @> '[{"state": "pending"}]' then 'capturing'
      when stopping then 'stopping'
      else state end
  $$;

-- With these two, a scrape reads no payment's row and no tender's.
create index open_payments_by_age on payments
  (stage_of(state, stopping, captures), coalesce(changed_at, created_at))
  where state in ('validating', 'processing', 'requiresAction', 'authorized');
create index held_tenders on tenders (currency, digits) include (amount, captured)
  where state = 'authorized' and payment_id is not null;
