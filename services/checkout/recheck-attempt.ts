import type { Ref } from '../../core/ref.ts';
import { wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';

/** The shopper can be back from the bank before its event is, so the processor is asked at once. */
export async function recheckAttempt(tx: Tx, payment: Ref): Promise<void> {
  await tx.enqueue(wake('payment', payment, 'shopper returned'));
}
