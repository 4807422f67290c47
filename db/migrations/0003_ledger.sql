-- The books. Postgres keeps them honest whatever the application does: postings balance, nothing
-- is edited or deleted, a hold ends once, and balances change only through entries and holds.

create table postings (
  id bigint generated always as identity primary key,
  merchant_id text not null,
  -- Names the business fact, such as one capture, so that a retry cannot post it twice.
  key text not null,
  -- Fixed here, so that entries cannot be added to a posting afterwards.
  entry_count integer not null check (entry_count >= 2),
  created_at timestamptz not null,
  unique (merchant_id, key),
  unique (id, merchant_id)
);

create table entries (
  id bigint generated always as identity primary key,
  merchant_id text not null,
  posting_id bigint not null,
  book text not null
    check (book in ('account', 'issued', 'processor', 'external', 'paid', 'refunded')),
  account_id text,
  order_id text,
  tender_id text,
  amount minor_units not null check (amount <> 0),
  currency text not null,
  digits smallint not null,
  foreign key (posting_id, merchant_id) references postings (id, merchant_id),
  foreign key (merchant_id, account_id, currency) references accounts (merchant_id, id, currency),
  foreign key (merchant_id, order_id, tender_id) references tenders,
  check ((book = 'account') = (account_id is not null))
);
create index on entries (posting_id);
create index on entries (merchant_id, account_id, id) where account_id is not null;
create index on entries (merchant_id, order_id) where order_id is not null;

create table holds (
  id bigint generated always as identity primary key,
  merchant_id text not null,
  account_id text not null,
  order_id text,
  tender_id text,
  payout_id text,
  amount minor_units not null check (amount > 0),
  state text not null check (state in ('held', 'posted', 'released')),
  created_at timestamptz not null,
  foreign key (merchant_id, account_id) references accounts,
  foreign key (merchant_id, order_id, tender_id) references tenders,
  foreign key (merchant_id, payout_id) references payouts,
  check ((tender_id is null) <> (payout_id is null))
);
create unique index one_hold_per_payout on holds (merchant_id, payout_id) where payout_id is not null;
create unique index one_open_hold_per_tender on holds (merchant_id, order_id, tender_id)
  where state = 'held';

create function refuse_change() returns trigger language plpgsql as $$
begin
  raise exception '% on % is not allowed: the record is append-only', tg_op, tg_table_name
    using errcode = 'integrity_constraint_violation';
end $$;

create trigger append_only before update or delete or truncate on postings
  for each statement execute function refuse_change();
create trigger append_only before update or delete or truncate on entries
  for each statement execute function refuse_change();
create trigger append_only before delete or truncate on holds
  for each statement execute function refuse_change();

create function check_posting(posting bigint) returns void language plpgsql as $$
declare
  found_count integer;
  balanced boolean;
begin
  select coalesce(sum(n), 0), bool_and(total = 0) into found_count, balanced
  from (
    select count(*) as n, sum(amount) as total from entries
    where posting_id = posting group by currency, digits
  ) per_currency;
  if not balanced then
    raise exception 'posting % does not balance', posting using errcode = 'check_violation';
  end if;
  if found_count <> (select entry_count from postings where id = posting) then
    raise exception 'posting % does not have the entries that it declared', posting
      using errcode = 'check_violation';
  end if;
end $$;

create function check_new_posting() returns trigger language plpgsql as $$
begin
  perform check_posting(new.id);
  return null;
end $$;

create function check_posting_of_entry() returns trigger language plpgsql as $$
begin
  perform check_posting(new.posting_id);
  return null;
end $$;

create constraint trigger posting_balances after insert on postings
  deferrable initially deferred for each row execute function check_new_posting();
create constraint trigger posting_balances after insert on entries
  deferrable initially deferred for each row execute function check_posting_of_entry();

create function apply_entry() returns trigger language plpgsql as $$
begin
  update accounts set balance = balance + new.amount
  where merchant_id = new.merchant_id and id = new.account_id;
  return null;
end $$;

create trigger apply_entry after insert on entries
  for each row when (new.account_id is not null) execute function apply_entry();

create function apply_hold() returns trigger language plpgsql as $$
begin
  if tg_op = 'INSERT' and new.state <> 'held' then
    raise exception 'a hold starts as held' using errcode = 'check_violation';
  end if;
  if tg_op = 'UPDATE' and (
    old.state <> 'held' or new.state = 'held' or to_jsonb(new) - 'state' <> to_jsonb(old) - 'state'
  ) then
    raise exception 'hold % can only be posted or released, once', old.id
      using errcode = 'check_violation';
  end if;
  update accounts set held = held + case tg_op when 'INSERT' then new.amount else -new.amount end
  where merchant_id = new.merchant_id and id = new.account_id;
  return null;
end $$;

create trigger apply_hold after insert or update on holds
  for each row execute function apply_hold();

create function refuse_direct_balance() returns trigger language plpgsql as $$
begin
  raise exception 'a balance changes only through entries and holds'
    using errcode = 'integrity_constraint_violation';
end $$;

create trigger opens_empty before insert on accounts
  for each row when (new.balance <> 0 or new.held <> 0) execute function refuse_direct_balance();
create trigger balance_follows_ledger before update of balance, held on accounts
  for each row when (pg_trigger_depth() = 0) execute function refuse_direct_balance();
