import { callEndpoint } from '../../connectors/dialects/call-endpoint.ts';
import { dialectOf } from '../../connectors/dialects/index.ts';
import { type Failure, failure, stopped } from '../../core/payments/payment.ts';
import { needsProcessor } from '../../core/payments/tender.ts';
import { isOver } from '../../core/payouts/payout.ts';
import { type Direction, fits, type Routed } from '../../core/processors/routing.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { logCall } from '../../db/callbacks/calls.ts';
import { findEndpoint, targetOf } from '../../db/callbacks/endpoints.ts';
import type { Tx } from '../../db/client/database.ts';
import { getPayment, lockPayment } from '../../db/payments/payments.ts';
import { getPayout, lockPayout } from '../../db/payouts/payouts.ts';
import { listProcessors } from '../../db/processors/processors.ts';
import { getTransaction } from '../callbacks/load-transaction.ts';
import type { Context } from '../context.ts';
import { savePayment } from '../payments/save-payment.ts';
import { failPayout } from '../payouts/fail-payout.ts';
import { withdrawValidation } from '../validations/decide-validation.ts';

/** Offers the merchant the processors that suit. One that it names and we did not offer is ignored. */
export async function askForProviders(
  { database, http, vault, clock }: Context,
  ref: Ref,
  direction: Direction,
): Promise<string[]> {
  const { merchantId } = ref;
  const subject = await (direction === 'in' ? getPayment(database, ref) : getPayout(database, ref));
  const needs: Routed[] = 'tenders' in subject ? subject.tenders.filter(needsProcessor) : [subject];
  const offered = (await listProcessors(database, { merchantId })).filter((it) =>
    needs.some((need) => fits(it, need, subject, direction)),
  );
  const endpoint = await findEndpoint(database, merchantId, 'providers');
  if (!endpoint || offered.length === 0) return offered.map(({ id }) => id);

  const target = await targetOf(database, vault, endpoint, clock());
  const ask = required(dialectOf(endpoint).askForProviders, 'way to ask for providers');
  const { answer, exchange } = await callEndpoint(
    http,
    endpoint,
    ask(target, await getTransaction(database, ref, direction), offered),
  );
  const allowed = offered.filter(({ number }) => answer?.numbers.includes(number));
  await database.transaction(async (tx) => {
    await logCall(tx, { merchantId, subjectId: ref.id, at: target.now, ...exchange });
    if (allowed.length === 0)
      await stopTransaction(
        tx,
        ref,
        direction,
        answer ? failure('no_processor', answer.message) : failure('validation_failed'),
      );
  });
  return allowed.map(({ id }) => id);
}

/** Stops a payment or fails a payout, unless it holds money already. */
export async function stopTransaction(
  tx: Tx,
  ref: Ref,
  direction: Direction,
  reason: Failure,
): Promise<void> {
  if (direction === 'in') {
    const payment = await lockPayment(tx, ref);
    if (payment.tenders.every(({ state }) => state === 'pending'))
      await savePayment(tx, payment, stopped(payment, reason));
    return;
  }
  const payout = await lockPayout(tx, ref);
  if (isOver(payout) || payout.held) return;
  await failPayout(tx, payout, reason);
  await withdrawValidation(tx, payout);
}
