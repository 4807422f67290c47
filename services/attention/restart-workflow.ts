import type { Ref } from '../../core/ref.ts';
import { conflict, required } from '../../core/refusal.ts';
import { getRestartMessage } from '../../db/attention/stopped-workflows.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { requestCancel } from '../payments/cancel-payment.ts';

/** A payment that is not to `resume` is canceled first, and so only winds down. */
export async function restartWorkflow(tx: Tx, workflow: Ref, resume: boolean): Promise<void> {
  const message = await getRestartMessage(tx, workflow);
  if (message.process === 'payment' && !resume) await release(tx, required(message.input, 'input'));
  await tx.enqueue(message);
}

/** An operator who asks for a release must never get a charge instead. */
async function release(tx: Tx, ref: Ref): Promise<void> {
  const { captures } = await lockPayment(tx, ref);
  if (!captures.some(({ state }) => state === 'pending') && (await requestCancel(tx, ref))) return;
  throw conflict(
    'payment_not_cancelable',
    'A capture was accepted, so the payment cannot be released. Let it carry on (`resume`), and refund it if need be.',
  );
}
