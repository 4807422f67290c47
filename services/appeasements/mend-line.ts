import type { Ref } from '../../core/ref.ts';
import { conflict, notFound } from '../../core/refusal.ts';
import { lockAppeasement } from '../../db/appeasements/appeasements.ts';
import type { Tx } from '../../db/client/database.ts';
import { getRefund } from '../../db/refunds/refunds.ts';
import { cancelPart } from '../refunds/cancel-part.ts';
import { retryPart } from '../refunds/retry-part.ts';

/** Retries or cancels the refund part of a line that has failed. */
export async function mendLine(
  tx: Tx,
  ref: Ref,
  lineId: string,
  action: 'retry' | 'cancel',
): Promise<void> {
  const line = (await lockAppeasement(tx, ref)).lines.find(({ id }) => id === lineId);
  if (!line) throw notFound('appeasement refund', lineId);
  if (line.part?.state !== 'failed')
    throw conflict('refund_not_failed', `The refund is ${line.state}, not FAILED.`);
  await (action === 'retry' ? retryPart : cancelPart)(tx, await getRefund(tx, ref), line.part);
}
