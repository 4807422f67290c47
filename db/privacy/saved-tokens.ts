import { sql } from 'kysely';
import type { Footprint } from '../../core/privacy/footprint.ts';
import type { Db } from '../client/connection.ts';
import { anyOf } from '../conditions.ts';

/** A way to pay that a processor keeps because we asked it to. */
export interface SavedToken {
  /** The source, or the payment. */
  ownerId: string;
  processorId: string;
  sealedToken: string;
  /** What the payment was made with. If that is the same token, the card was the shop's to keep. */
  sealedOriginal: string | null;
  /** The processor's own name for the payment, or for the saving. */
  reference: string | null;
}

export async function savedTokensIn(
  db: Db,
  { merchantId, sources, payments }: Footprint,
): Promise<SavedToken[]> {
  const { rows } = await sql<SavedToken>`
    select s.id as owner_id, s.processor_id, s.sealed_token, null as sealed_original, (
      select max(o.reference) from operations o where (o.merchant_id, o.owner_id) = (s.merchant_id, s.id)) as reference
    from sources s
    where s.merchant_id = ${merchantId} and s.id = ${anyOf(sources)}
      and coalesce(s.customer_id, s.last_customer_id) is not null
      and s.processor_id is not null and s.sealed_token is not null
    union all
    select o.owner_id, o.processor_id, o.sealed_token, t.sealed_token, o.reference
    from operations o join tenders t on (t.merchant_id, t.order_id, t.id) = (o.merchant_id, o.order_id, o.tender_id)
    where o.merchant_id = ${merchantId} and o.owner_id = ${anyOf(payments)} and o.type = 'authorize'
      and o.state = 'approved' and o.details ->> 'keepsCard' = 'true' and o.sealed_token is not null
      and not exists (
        select from sources s where (s.merchant_id, s.id) = (t.merchant_id, t.source_id)
          and coalesce(s.customer_id, s.last_customer_id) is not null)`.execute(db.acrossMerchants);
  return rows;
}
