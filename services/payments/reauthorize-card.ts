import { tenderOf } from '../../core/payments/payment.ts';
import { uncaptured } from '../../core/payments/tender.ts';
import {
  authorizationAgain,
  latestAuthorization,
  wasReleasedUnasked,
} from '../../core/processors/card-steps.ts';
import type { ProcessorResponse } from '../../core/processors/operation.ts';
import { isDecided } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Db } from '../../db/client/connection.ts';
import { getPayment, lockPayment } from '../../db/payments/payments.ts';
import type { Context } from '../context.ts';
import { workWithProcessor } from '../processors/call-processor.ts';
import { endForLostHold } from './follow-outside-release.ts';
import { laterOperation } from './later-operation.ts';

/** Replaces a hold that has lapsed while its payment waits for a capture. If the card refuses, the payment ends. */
export async function reauthorizeCard(
  context: Context,
  ref: Ref,
  tenderId: string,
): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockPayment(tx, ref),
    async advance(tx, payment, { operationsOf }) {
      const tender = tenderOf(payment, tenderId);
      if (tender.state !== 'authorized' || payment.stopping) return 'declined';
      const operations = await operationsOf(tender);
      const latest = required(latestAuthorization(operations), 'authorization');
      if (!isDecided(latest.state)) return latest;
      if (!wasReleasedUnasked(operations, latest.id)) return 'approved';
      // A capture gets a new hold for itself.
      if (payment.captures.some(({ state }) => state === 'pending')) return 'approved';
      const serves = `${latest.id}:lapsed`;
      if (operations.some(({ details }) => details.serves === serves)) {
        await endForLostHold(tx, payment, tender, 'authorization_expired');
        return 'declined';
      }
      const cause = payment.options.captureAt ? 'billing' : 'reauthorization';
      const step = authorizationAgain(
        operations,
        { step: serves, amount: uncaptured(tender) },
        cause,
      );
      return laterOperation(tx, step, tender, operations, { process: 'reauthorization', serves });
    },
  });
}

export async function cardsToReauthorize(db: Db, ref: Ref): Promise<string[]> {
  const { tenders } = await getPayment(db, ref);
  return tenders
    .filter(({ processorId, state }) => processorId && state === 'authorized')
    .map(({ id }) => id);
}
