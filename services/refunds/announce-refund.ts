import type { Operation } from '../../core/processors/operation.ts';
import { refOf } from '../../core/ref.ts';
import { partsPaidBy } from '../../core/refunds/outside.ts';
import type { Refund, RefundPart } from '../../core/refunds/refund.ts';
import { workflowOf } from '../../core/refunds/refund.ts';
import { refundView } from '../../core/refunds/view.ts';
import type { CardPart, Message, RefundInput } from '../../core/workflows/contracts.ts';
import { run } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { publishEvent } from '../callbacks/publish-event.ts';

/** Tells the refund's workflow of a change. */
export function runRefund(refund: Refund, reason: string): Message {
  return run(workflowOf(refund), refund, reason);
}

/** For a refund that is new, and whose parts all need a call. */
export function startCardRefund(refund: Refund): Message {
  const input: RefundInput = { ...refOf(refund), cards: refund.parts.map(cardPartOf) };
  // After a restore, Temporal may remember a run under an appeasement's id.
  return { ...runRefund(refund, 'reserved'), action: 'revive', input };
}

export function cardPartOf({ id, attempt }: RefundPart): CardPart {
  return { partId: id, attempt };
}

export async function publishRefund(tx: Tx, refund: Refund, type: string): Promise<void> {
  // An appeasement and a dispute have events of their own, and what was imported is no news to the merchant.
  if (['appeasement', 'chargeback', 'imported'].includes(refund.kind)) return;
  const { merchantId, orderId, id: subjectId } = refund;
  const data = (): object => ({ refund: refundView(refund) });
  await publishEvent(tx, { merchantId, purpose: 'result', type, orderId, subjectId, data });
}

/** Has the workflows of the parts that this refund paid look at them. */
export async function announceMatch(
  tx: Tx,
  operation: Operation,
  refunds: readonly Refund[],
): Promise<void> {
  for (const { refund, tenderId } of partsPaidBy(operation, refunds))
    if (tenderId === null) await tx.enqueue(runRefund(refund, 'paid at the processor'));
}
