-- What happens at a processor without us: disputes, and refunds and captures that we did not ask for.

create table disputes (
  merchant_id text not null,
  id text not null,
  processor_id text not null,
  reference text not null,
  order_id text not null,
  tender_id text not null,
  state text not null check (state in ('inquiry', 'closed', 'open', 'lost', 'won')),
  answered boolean not null,
  amount minor_units not null check (amount > 0),
  currency text not null,
  digits smallint not null,
  reason text,
  respond_by timestamptz,
  url text,
  created_at timestamptz not null,
  primary key (merchant_id, id),
  unique (processor_id, reference),
  foreign key (merchant_id, order_id, tender_id) references tenders
);
create index on disputes (merchant_id, order_id, id);
create index on disputes (merchant_id, state, id);

alter table refunds
  add column origin text not null default 'shop' check (origin in ('shop', 'processor'));

-- By how much a fact from outside passed the refund limit, when we learned of it.
alter table refund_parts add column beyond_limit minor_units check (beyond_limit > 0);

alter table processors
  -- What moved before this may have been put right by hand, so it is never asked for.
  add column followed_since timestamptz not null default now(),
  add column sync_asked_at timestamptz,
  add column synced_through timestamptz;

-- The card cannot be authorized a second time, so its first capture is its last.
alter table tenders add column single_use boolean not null default false;

update tenders t set single_use = true
from processors p
where (p.merchant_id, p.id) = (t.merchant_id, t.processor_id) and p.kind = 'stripe'
  and t.state = 'authorized' and t.captured = 0 and t.payment_id is not null
  and not exists (
    select from sources s where (s.merchant_id, s.id) = (t.merchant_id, t.source_id) and s.reusable);

create index imported_tenders on tenders (processor_id, reference) where payment_id is null;
