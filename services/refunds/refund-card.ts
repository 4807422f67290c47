import type { Tender } from '../../core/payments/tender.ts';
import { nextRefundStep } from '../../core/processors/card-steps.ts';
import type { ProcessorResponse } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { attemptOf, type Refund, type RefundPart, workflowOf } from '../../core/refunds/refund.ts';
import { required } from '../../core/refusal.ts';
import type { CardPart } from '../../core/workflows/contracts.ts';
import type { Tx } from '../../db/client/database.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { lockRefund } from '../../db/refunds/refunds.ts';
import type { Context } from '../context.ts';
import { operationFor, workWithProcessor } from '../processors/call-processor.ts';
import { takeOverRefunds } from '../recovery/take-over-refunds.ts';
import { bookPart } from './book-part.ts';
import { failPart } from './fail-part.ts';
import { saveParts } from './save-parts.ts';

/** Pays one attempt at a part through its processor. The posting commits with the processor's answer. */
export async function refundCard(
  context: Context,
  ref: Ref,
  card: CardPart,
): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockRefund(tx, ref),
    async advance(tx, refund, { operationsOf }) {
      const part = refund.parts.find(
        ({ id, attempt }) => id === card.partId && attempt === card.attempt,
      );
      if (part?.state !== 'pending') return part?.state === 'succeeded' ? 'approved' : 'declined';
      const tender = await tenderOfPart(tx, refund, part);
      const serves = attemptOf(part);
      const owner = { process: workflowOf(refund), ownerId: ref.id, details: { serves } };
      const operations = await takeOverRefunds(tx, await operationsOf(tender), part, owner);
      const next = nextRefundStep(operations, serves, part.amount);
      if (!('paid' in next)) return operationFor(tx, next, tender, operations, owner);
      if (!next.paid.equals(part.amount)) {
        await failPart(tx, refund, part, next);
        return 'declined';
      }
      await saveParts(tx, refund, [
        { ...(await bookPart(tx, refund, part)), reference: next.last.reference },
      ]);
      return 'approved';
    },
  });
}

export async function tenderOfPart(
  tx: Tx,
  { merchantId, orderId }: Refund,
  { tenderId }: RefundPart,
): Promise<Tender> {
  const tenders = await tendersOfOrder(tx, { merchantId, id: required(orderId, 'order') });
  return required(
    tenders.find(({ id }) => id === tenderId),
    'tender',
  );
}
