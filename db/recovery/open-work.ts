/** Promise 7: everything that needs a workflow, as Postgres alone can tell. */

import { type RawBuilder, sql } from 'kysely';
import type { OpenWork } from '../../core/recovery/open-work.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import { anyOf } from '../conditions.ts';

const WORKFLOW_OF_REFUND = sql`
  case f.kind when 'appeasement' then 'appeasement' when 'chargeback' then 'dispute' else 'refund' end`;

/**
 * Each query yields the columns of `COLUMNS`. Its condition is that of an index in
 * `0015_open_work.sql`, word for word, and it is true only while the workflow has something left to do.
 */
const OPEN_WORK = {
  payments: sql`
    select merchant_id, id, 'payment', order_id, null, null from payments
    where state in ('validating', 'processing', 'requiresAction', 'authorized')`,
  // A refusal is followed by the undoing within moments, unless an operator had taken the delivery over.
  awaitedResults: sql`
    select e.merchant_id, e.subject_id, 'payment', e.order_id, null, 'delivery:' || e.id || ':1'
    from events e join payments p on (p.merchant_id, p.id) = (e.merchant_id, e.subject_id)
    where e.awaited and e.round = 1 and e.state in ('pending', 'refused') and p.state = 'captured'
      and (e.state = 'pending' or not exists (
        select from stopped_workflows s where s.workflow_id = 'delivery:' || e.id || ':1'))`,
  reversals: sql`
    select merchant_id, id, 'reversal', order_id, null, 'payment:' || id from payments
    where releasing and state in ('captured', 'failed', 'canceled')`,
  outsideCaptures: sql`
    select merchant_id, id, 'outsideCapture', order_id, null, null from payments
    where captures @> '[{"origin": "processor", "state": "pending"}]'`,
  lapsedHolds: sql`
    select o.merchant_id, o.owner_id, 'reauthorization', o.order_id, null, null
    from operations o join payments p on (p.merchant_id, p.id) = (o.merchant_id, o.owner_id)
    where o.type = 'reverse' and o.details ? 'unasked' and not o.details ? 'forgotten'
      and p.state = 'authorized' and not p.stopping and not p.captures @> '[{"state": "pending"}]'
      and not exists (
        select from operations a join operations lapsed
          on (lapsed.merchant_id, lapsed.id) = (o.merchant_id, o.authorization_id)
        where (a.merchant_id, a.order_id, a.tender_id) = (o.merchant_id, o.order_id, o.tender_id)
          and a.type = 'authorize' and a.state = 'approved' and a.position > lapsed.position)`,
  refunds: sql`
    select r.merchant_id, r.refund_id, ${WORKFLOW_OF_REFUND}, r.order_id, null, null
    from refund_parts r join refunds f on (f.merchant_id, f.id) = (r.merchant_id, r.refund_id)
    where r.state in ('awaitingCapture', 'pending', 'confirmed', 'reversing')`,
  bouncedRefunds: sql`
    select o.merchant_id, o.owner_id, o.process, o.order_id, null, null
    from operations o join refund_parts r on (r.merchant_id, r.refund_id) = (o.merchant_id, o.owner_id)
    where o.type = 'refund' and o.state = 'declined' and o.reference is not null
      and r.state = 'succeeded' and o.details ->> 'serves' = r.id || ':' || r.attempt`,
  disputes: sql`
    select merchant_id, id, 'dispute', order_id, null, null from disputes
    where state in ('inquiry', 'open')`,
  deliveries: sql`
    select merchant_id, id, 'delivery', order_id, round, null from events
    where state = 'pending' and not (awaited and round = 1)`,
  payouts: sql`
    select merchant_id, id, 'payout', null, null, null from payouts
    where state in ('validating', 'processing')`,
  plans: sql`
    select merchant_id, id, 'plan', order_id, null, null from plans where state = 'active' or awaiting`,
  sources: sql`
    select merchant_id, id, 'source', null, null, null from sources
    where state in ('requires_action', 'pending_redirect', 'pending_funds')`,
  checkouts: sql`
    select merchant_id, id, 'checkout', order_id, null, null from checkouts where state = 'open'`,
  giftOperations: sql`
    select merchant_id, id, 'outsideGiftCard', null, null, null from operations
    where process = 'outsideGiftCard' and state in ('unknown', 'requiresAction')`,
  issuedValue: sql`
    select merchant_id, id, 'issueValue', null, null, null from accounts where unbooked > 0`,
  imports: sql`
    select t.merchant_id, t.order_id, 'importOrder', t.order_id, null, null
    from tenders t join orders o on (o.merchant_id, o.id) = (t.merchant_id, t.order_id)
    where t.payment_id is null and t.state in ('pending', 'authorized')
      and (t.settled or o.state = 'canceled')`,
};

export type WorkKind = keyof typeof OPEN_WORK;
export const WORK_KINDS = Object.keys(OPEN_WORK) as WorkKind[];

const COLUMNS = sql`work (merchant_id, id, workflow, order_id, round, also_by)`;

function select(kind: WorkKind, condition: RawBuilder<unknown>): RawBuilder<OpenWork> {
  return sql<OpenWork>`
    select distinct merchant_id, id, workflow, order_id, round::int, also_by
    from (${OPEN_WORK[kind]}) ${COLUMNS} where ${condition}`;
}

/** Every merchant's, in the order of their keys. */
export async function openWorkAfter(
  db: Db,
  kind: WorkKind,
  after: Ref,
  limit: number,
): Promise<OpenWork[]> {
  const page = select(kind, sql`(merchant_id, id) > (${after.merchantId}, ${after.id})`);
  return (
    await sql<OpenWork>`${page} order by merchant_id, id limit ${limit}`.execute(db.acrossMerchants)
  ).rows;
}

/** All that is open about one record. */
export function openWorkOn(db: Db, { merchantId, id }: Ref): Promise<OpenWork[]> {
  return openWorkAmong(db, merchantId, [id]);
}

export async function openWorkAmong(
  db: Db,
  merchantId: string,
  ids: readonly string[],
): Promise<OpenWork[]> {
  const queries = WORK_KINDS.map((kind) =>
    select(kind, sql`merchant_id = ${merchantId} and id = ${anyOf(ids)}`),
  );
  return (await sql<OpenWork>`${sql.join(queries, sql` union `)}`.execute(db.acrossMerchants)).rows;
}
