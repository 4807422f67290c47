-- The parts of a balance that expire before their account does, because a refund has extended it.
-- An account that was extended earlier keeps its one date: what it was before is not recorded.
alter table accounts add column dated_value jsonb not null default '[]';

create index open_holds_of_account on holds (merchant_id, account_id) where state = 'held';

-- An order that comes to nothing is completed with no payment, and only once.
create unique index one_free_checkout_per_order on checkouts (merchant_id, order_id)
  where state = 'completed' and payment_id is null;
