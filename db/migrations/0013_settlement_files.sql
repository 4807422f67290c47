-- Settlement files that are too large for one request, and findings that can be booked.

-- A row from 0.1.0 has its findings in `report`, and no `summary`.
alter table reconciliations
  alter column report drop not null,
  add column summary jsonb,
  add column state text not null default 'complete'
    check (state in ('processing', 'complete', 'failed')),
  add column percent smallint not null default 100,
  add column failure text,
  add column is_paged boolean not null default false,
  -- When the process that works on it last showed that it is alive.
  add column touched_at timestamptz;
create index on reconciliations (touched_at) where state = 'processing';

-- The next two are written by the hundred thousand, and so have no foreign key to check.

-- A file's rows while it is being compared. All the rows of one payment are in one batch.
create table settlement_rows (
  merchant_id text not null,
  reconciliation_id text not null,
  batch integer not null,
  line integer not null,
  content jsonb not null,
  primary key (reconciliation_id, batch, line)
);

create table findings (
  merchant_id text not null,
  reconciliation_id text not null,
  position integer not null,
  kind text not null check (kind in ('matched', 'different', 'missing', 'extra')),
  reference text,
  lines integer[] not null,
  operation_id text,
  order_id text,
  theirs text,
  ours text,
  note text,
  booking text check (booking in ('possible', 'done')),
  row jsonb,
  primary key (reconciliation_id, kind, position)
);
create index on findings (reconciliation_id, order_id) where row is not null;
