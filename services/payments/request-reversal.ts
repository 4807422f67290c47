import type { Ref } from '../../core/ref.ts';
import { run } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { setReleasing } from '../../db/payments/payments.ts';

/** Has whatever a processor still holds for a payment that has stopped released. */
export async function requestReversal(
  tx: Tx,
  payment: Ref & { orderId?: string | null },
  reason: string,
): Promise<void> {
  await setReleasing(tx, payment, true);
  await tx.enqueue(run('reversal', payment, reason));
}
