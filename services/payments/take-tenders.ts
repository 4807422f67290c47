import { withAutomaticCapture } from '../../core/payments/capture.ts';
import type { Payment } from '../../core/payments/payment.ts';
import { tenderOf } from '../../core/payments/payment.ts';
import { isDecided } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { OpenCall, Taking } from '../../core/workflows/contracts.ts';
import { automaticCaptureId } from '../../core/workflows/contracts.ts';
import { lockFunds } from '../../db/locks.ts';
import { lockPaymentWithOrder } from '../../db/payments/payments.ts';
import type { Context } from '../context.ts';
import type { Next } from '../processors/call-processor.ts';
import { workWithProcessor } from '../processors/call-processor.ts';
import { advanceAuthorization } from './authorize-card.ts';
import { settleCapture } from './book-capture.ts';
import { advanceCapture } from './capture-card.ts';
import { cardsOf, holdAsPlanned, isUnplanned, replan } from './hold-tenders.ts';

/**
 * Holds, authorizes and captures in one step, for as long as the processors answer clearly. Each
 * outcome commits together with the next call, so a card payment takes three transactions.
 */
export async function takeTenders(context: Context, ref: Ref): Promise<Taking> {
  const captureId = automaticCaptureId(ref);
  let cards: string[] = [];
  let asked: Pick<OpenCall, 'step' | 'card'> | undefined;
  const answer = await workWithProcessor(context, {
    lock: (tx) => lockPaymentWithOrder(tx, ref),
    async advance(tx, { payment: stored, order }, turn) {
      const settle = async (before: Payment, after: Payment): Promise<Next> =>
        (await settleCapture(tx, before, withAutomaticCapture(after), captureId, turn.operationsOf))
          ? 'approved'
          : 'declined';

      let payment = stored;
      if (turn.isFirst && isUnplanned(stored)) {
        const planned = await replan(tx, stored, await lockFunds(tx, stored));
        // With nobody to call in between, our own tenders need no hold.
        if (cardsOf(planned).length === 0) return settle(stored, planned);
        payment = await holdAsPlanned(tx, stored, planned);
      }
      cards = cardsOf(payment);

      let next: Next;
      for (const card of cards) {
        if (tenderOf(payment, card).state === 'authorized') continue;
        asked = { step: 'authorize', card };
        ({ payment, next } = await advanceAuthorization(tx, payment, order, card, turn));
        if (next !== 'approved') return next;
      }
      for (const card of cards) {
        asked = { step: 'capture', card };
        ({ payment, next } = await advanceCapture(tx, payment, captureId, card, turn));
        if (next === 'declined') break;
        if (next !== 'approved') return next;
      }
      await lockFunds(tx, payment);
      return settle(payment, payment);
    },
  });
  if (isDecided(answer.state)) return { captured: answer.state === 'approved' };
  return { cards, open: { ...required(asked, 'call'), answer } };
}
