-- What it takes to find all open work in Postgres, and to start its workflows again.

-- A processor may still hold money for the payment. The sweep clears it once that has been freed.
alter table payments add column releasing boolean not null default false;

update payments p set releasing = true
where p.state in ('captured', 'failed', 'canceled') and exists (
  select from operations o join tenders t
    on (t.merchant_id, t.order_id, t.id) = (o.merchant_id, o.order_id, o.tender_id)
  where (o.merchant_id, o.owner_id) = (p.merchant_id, p.id) and t.captured < t.amount
    -- No hold lasts longer, unless its reversal is still being asked about.
    and (o.type = 'authorize' and o.state <> 'declined' and o.created_at > now() - interval '31 days'
      or o.type = 'reverse' and o.state = 'unknown'));

-- When it came to be in its state. Null if that was before this column.
alter table refund_parts add column changed_at timestamptz;

-- A job that one worker at a time should do is that worker's until then.
create table leases (
  name text primary key,
  taken_until timestamptz not null
);

-- Each holds only what is open, so the sweep costs the same however much has ended.
create index open_payments on payments (merchant_id, id)
  where state in ('validating', 'processing', 'requiresAction', 'authorized');
create index releasing_payments on payments (merchant_id, id) where releasing;
create index unbooked_captures on payments (merchant_id, id)
  where captures @> '[{"origin": "processor", "state": "pending"}]';
create index open_parts on refund_parts (merchant_id, refund_id)
  where state in ('awaitingCapture', 'pending', 'confirmed', 'reversing');
create index bounced_refunds on operations (merchant_id, owner_id)
  where type = 'refund' and state = 'declined' and reference is not null;
create index unasked_reversals on operations (merchant_id, owner_id)
  where type = 'reverse' and details ? 'unasked';
create index open_gift_operations on operations (merchant_id, id)
  where process = 'outsideGiftCard' and state in ('unknown', 'requiresAction');
create index open_disputes on disputes (merchant_id, id) where state in ('inquiry', 'open');
create index open_payouts on payouts (merchant_id, id) where state in ('validating', 'processing');
create index open_plans on plans (merchant_id, id) where state = 'active' or awaiting;
create index open_sources on sources (merchant_id, id)
  where state in ('requires_action', 'pending_redirect', 'pending_funds');
create index open_checkouts on checkouts (merchant_id, id) where state = 'open';
create index open_events on events (merchant_id, id) where state = 'pending' and not (awaited and round = 1);
create index awaited_events on events (merchant_id, subject_id)
  where awaited and round = 1 and state in ('pending', 'refused');
create index unbooked_accounts on accounts (merchant_id, id) where unbooked > 0;
create index unbooked_imports on tenders (merchant_id, order_id)
  where payment_id is null and state in ('pending', 'authorized');

-- Each time that `tenderflow recover` has acted. A workflow that was started since agrees with this database.
create table recoveries (
  started_at timestamptz primary key,
  restored_to timestamptz not null
);

-- A payment or a payout that a restore has made us forget, and that a client may yet repeat.
create table forgotten_requests (
  merchant_id text not null references merchants,
  lineage text not null,
  -- The processor's reference for each key of ours under which it has moved money.
  moved jsonb not null,
  primary key (merchant_id, lineage)
);

-- Spares every other installation a look at that table for each payment.
alter table processors add column was_restored boolean not null default false;
