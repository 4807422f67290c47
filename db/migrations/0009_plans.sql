-- The defaults are what a plan did before it had these. The last release writes back every column
-- that it reads, and would spoil a JSON array, so each JSON column holds an object.
alter table plans
  add column price jsonb,
  add column repeat_discount boolean not null default true,
  add column time_zone text not null default 'UTC',
  add column anchor jsonb,
  add column failure jsonb,
  add column charges jsonb not null default '{"revocable": [], "arrears": []}';

-- A charge that is undone from now on is made again. One that was undone before has its attention
-- item and stays counted, since an upgrade must charge nobody.
update plans set charges = jsonb_set(charges, '{revocable}', counted.list)
from (
  select plan.merchant_id, plan.id,
    jsonb_agg(jsonb_build_object('paymentId', payment.id, 'undos', 0) order by payment.id) as list
  from plans plan
  join payments payment on payment.merchant_id = plan.merchant_id and payment.id = any (plan.payment_ids)
  where payment.state = 'captured' and payment.result_required
    and not (plan.awaiting and payment.id = plan.payment_ids[cardinality(plan.payment_ids)])
  group by plan.merchant_id, plan.id
) counted
where (plans.merchant_id, plans.id) = (counted.merchant_id, counted.id);
