/** Credit that the merchant keeps, as it goes on and comes off a checkout. */

import type { Checkout } from '../../core/checkout/session.ts';
import type { Db } from '../client/connection.ts';
import { sql } from '../sql.ts';

/**
 * The credits whose removal the merchant may not have heard of, in any checkout. One of these cannot
 * be attached, since the late notice would release the new attachment.
 */
export async function beingRemoved(db: Db, { merchantId, credits }: Checkout): Promise<string[]> {
  if (credits.length === 0) return [];
  const rows = await db.rows<{ subjectId: string }>(sql`
    select subject_id from events e
    where merchant_id = ${merchantId} and purpose = 'storeCredit'
      and subject_id = any(${credits.map(({ upstreamId }) => upstreamId)})
      and (state = 'pending' or exists (
        select from attention a
        where (a.merchant_id, a.subject_id) = (e.merchant_id, e.id) and a.resolved_at is null))`);
  return rows.map(({ subjectId }) => subjectId);
}
