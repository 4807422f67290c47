-- Whether an outside system has been ordered to pay an appeasement's line. `handed_over` does not say:
-- it is also set for a line that we pay, and cleared by a reset to draft.
-- Null is left to processes of the last release, which write every line anew without this column.
alter table appeasement_lines
  add column outside_order text check (outside_order in ('none', 'standing', 'withdrawn'));

update appeasement_lines set outside_order = 'none';

-- The submit webhook's events are the record of what was ordered.
with submitted as materialized (
  select merchant_id, subject_id, data from events where type = 'appeasement.submitted'
)
update appeasement_lines line
set outside_order = case
  when line.state = 'CANCELED' or exists (
    select from refund_parts part
    where (part.merchant_id, part.id) = (line.merchant_id, line.part_id) and part.route <> 'external'
  ) then 'withdrawn'
  else 'standing'
end
from submitted, jsonb_array_elements(submitted.data::jsonb #> '{appeasement,appeasementRefunds}') sent
where (line.merchant_id, line.appeasement_id, line.id) = (submitted.merchant_id, submitted.subject_id, sent ->> 'id')
  and (sent ->> 'paidBy' = 'external' or sent ->> 'refundType' = 'coupon');

-- A line that waits for an outside system which was never told may have been paid by hand, so it is
-- not ordered now. A person decides.
with untold as (
  update appeasement_lines line
  set outside_order = 'standing'
  from appeasements appeasement
  where (appeasement.merchant_id, appeasement.id) = (line.merchant_id, line.appeasement_id)
    and appeasement.deleted_at is null
    and appeasement.state in ('SUBMITTED', 'PENDING_REFUND')
    and line.outside_order = 'none' and line.state = 'INCOMPLETE' and not line.settled_outside
    and (line.refund_type = 'coupon' or exists (
      select from refund_parts part
      where (part.merchant_id, part.id) = (line.merchant_id, line.part_id)
        and part.route = 'external' and part.state = 'pending'
    ))
  returning line.*, appeasement.order_id, appeasement.modified_at
)
insert into attention (merchant_id, id, kind, subject_id, order_id, message, created_at)
select
  merchant_id,
  -- In the form of our ids, and before any that is made from the time.
  'att_00' || left(md5(appeasement_id || '/' || id), 24),
  'appeasementToPay',
  appeasement_id || '/' || id,
  order_id,
  format(
    'No endpoint could be told to pay a refund of %s: %s.',
    appeasement_id,
    case when amount = 0 then 'a ' || refund_type
      else format('%s %s as %s', round(amount * ('1e-' || digits)::numeric, digits), currency, refund_type) end
  ),
  modified_at
from untold
on conflict do nothing;
