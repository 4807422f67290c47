-- Finding all that is stored about a person, erasing it, and letting logs expire.

alter table customers add column erased_at timestamptz;
alter table events add column erased_at timestamptz;

-- A source that is removed has no customer any more, and still has their card's details.
alter table sources add column last_customer_id text;
update sources set last_customer_id = customer_id where customer_id is not null;
create index on sources (merchant_id, last_customer_id) where last_customer_id is not null;

-- An appeasement that the merchant refuses is never stored, but the call that asked about it is.
alter table calls add column order_id text, add column customer_id text;
update calls set order_id = request::json #>> '{order,id}', customer_id = request::json #>> '{profile,id}'
where starts_with(request, '{"appeasement":') and request like '%"previousAppeasements":%';
create index on calls (merchant_id, order_id) where order_id is not null;
create index on calls (merchant_id, customer_id) where customer_id is not null;

create index on checkouts (merchant_id, customer_id) where customer_id is not null;
create index on checkouts (merchant_id, payer_id) where payer_id is not null;
create index on tenders (merchant_id, source_id) where source_id is not null;
create index on validations (merchant_id, subject_id);

-- Who did what, to which record and when, still cannot change. The details can be cut down, once.
alter table audit add column erased_at timestamptz;
drop trigger append_only on audit;
create trigger append_only before delete or truncate on audit
  for each statement execute function refuse_change();
create trigger erased_once before update on audit
  for each row when (
    old.erased_at is not null or new.erased_at is null
    or (new.merchant_id, new.id, new.actor, new.action, new.subject_id, new.created_at)
      <> (old.merchant_id, old.id, old.actor, old.action, old.subject_id, old.created_at))
  execute function refuse_change();

-- Nothing says what an older key was for, so all of those are kept.
alter table idempotency_keys add column guards_money boolean not null default true;
create index on idempotency_keys (created_at) where not guards_money;

-- These rows lie in the order of their time, so an index of ranges will do, and costs a write almost nothing.
create index on calls using brin (at);
create index on events using brin (created_at);
