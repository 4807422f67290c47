import type { Ref } from '../../core/ref.ts';
import { wake } from '../../core/workflows/messages.ts';
import { lockCheckout, saveCheckout } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';

/** For the checkout's own workflow. It only marks the checkout, which `advanceCheckout` then ends. */
export async function closeCheckout(
  tx: Tx,
  ref: Ref,
  cause: 'expired' | 'canceled',
): Promise<void> {
  // A cancellation arrives beside the workflow's own wait, which has to hear of it.
  await (cause === 'canceled' ? requestClose(tx, ref, cause) : markClosing(tx, ref));
}

/** Ends a checkout before its time. A payment in flight is seen through. */
export async function requestClose(tx: Tx, ref: Ref, reason: string): Promise<void> {
  await markClosing(tx, ref);
  await tx.enqueue(wake('checkout', ref, reason));
}

async function markClosing(tx: Tx, ref: Ref): Promise<void> {
  await saveCheckout(tx, { ...(await lockCheckout(tx, ref)), closing: true });
}
