import type { Ref } from '../../core/ref.ts';
import { SECOND_MS } from '../../core/time.ts';
import { wake } from '../../core/workflows/messages.ts';
import { addTry } from '../../db/access/throttles.ts';
import type { Tx } from '../../db/client/database.ts';

/** The shopper can be back from the bank before its event is, so the processor is asked at once. */
export async function recheckAttempt(tx: Tx, payment: Ref): Promise<void> {
  // A page that is reloaded without pause would bury the workflow in signals, and hold the payment up.
  const throttle = { key: `recheck ${payment.id}`, limit: 3, windowMs: 10 * SECOND_MS };
  if ((await addTry(tx, throttle, tx.now)).count > throttle.limit) return;
  await tx.enqueue(wake('payment', payment, 'shopper returned'));
}
