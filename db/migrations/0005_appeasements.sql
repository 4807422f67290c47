-- Appeasements, and the vocabulary that a merchant keeps for them. The money itself is in refunds
-- and refund_parts: a submitted appeasement is a refund with the same id.

create table appeasement_types (
  merchant_id text not null references merchants,
  id text not null,
  active boolean not null,
  order_required boolean not null,
  translations jsonb not null,
  primary key (merchant_id, id)
);

create table reasons (
  merchant_id text not null references merchants,
  kind text not null,
  id text not null,
  active boolean not null,
  description text not null,
  translations jsonb not null,
  primary key (merchant_id, kind, id)
);

create table custom_properties (
  merchant_id text not null references merchants,
  item_type text not null,
  id text not null,
  type text not null,
  required boolean not null,
  default_value jsonb,
  internal_only boolean not null,
  translations jsonb not null,
  primary key (merchant_id, item_type, id)
);

create table appeasements (
  merchant_id text not null,
  id text not null,
  order_id text,
  customer_id text,
  site_id text not null,
  organization_id text,
  type_id text not null,
  -- No foreign key: a reason may be deleted, and what was given for it stays.
  reason_id text,
  agent_id text,
  created_by text,
  approved_by text,
  email_due boolean not null,
  origin text not null,
  notes text,
  state text not null,
  properties jsonb not null,
  comments jsonb not null,
  submitted_at timestamptz,
  created_at timestamptz not null,
  modified_at timestamptz not null,
  deleted_at timestamptz,
  primary key (merchant_id, id),
  foreign key (merchant_id, order_id) references orders,
  foreign key (merchant_id, customer_id) references customers,
  foreign key (merchant_id, site_id) references sites,
  foreign key (merchant_id, organization_id) references organizations,
  foreign key (merchant_id, type_id) references appeasement_types
);
create index appeasements_by_order on appeasements (merchant_id, order_id, id);
create index appeasements_by_customer on appeasements (merchant_id, customer_id, id);
create index appeasements_by_state on appeasements (merchant_id, state, id) where deleted_at is null;
create index appeasements_by_time on appeasements (merchant_id, submitted_at);
create index appeasements_by_agent on appeasements (merchant_id, agent_id, submitted_at);

create table appeasement_lines (
  merchant_id text not null,
  appeasement_id text not null,
  id text not null,
  position integer not null,
  refund_type text not null,
  tender_id text,
  amount minor_units not null check (amount >= 0),
  currency text not null,
  digits smallint not null,
  state text not null,
  part_id text,
  settled_outside boolean not null,
  handed_over boolean not null,
  details jsonb not null,
  properties jsonb not null,
  primary key (merchant_id, appeasement_id, id),
  foreign key (merchant_id, appeasement_id) references appeasements,
  foreign key (merchant_id, part_id) references refund_parts
);
