/** Which processor a payment or a payout goes to. */
import { callEndpoint } from '../connectors/dialects/converse.ts';
import { dialectOf } from '../connectors/dialects/index.ts';
import { type Failure, failure, isAbandoned, stopped } from '../core/payment.ts';
import { isOver } from '../core/payout.ts';
import type { Ref } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import { type Direction, fits, type Routed, routed } from '../core/routing.ts';
import { needsProcessor } from '../core/tender.ts';
import { logCall } from '../db/calls.ts';
import type { Tx } from '../db/database.ts';
import { findEndpoint, targetOf } from '../db/endpoints.ts';
import { getPayment, lockPayment, savePayment, withdrawValidation } from '../db/payments.ts';
import { getPayout, lockPayout, savePayout } from '../db/payouts.ts';
import { listProcessors, type StoredProcessor } from '../db/processors.ts';
import { getTransaction } from '../db/transactions.ts';
import type { Context } from './context.ts';

/** The ids of the processors that the merchant allows; null if it has no say. */
export type Allowed = string[] | null;

async function allowedProcessors(
  tx: Tx,
  { merchantId }: Ref,
  allowed: Allowed,
): Promise<StoredProcessor[]> {
  return (await listProcessors(tx, { merchantId })).filter(
    ({ id }) => allowed?.includes(id) ?? true,
  );
}

async function stopTransaction(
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
  await savePayout(tx, { ...payout, state: 'failed', failure: reason });
  await withdrawValidation(tx, payout);
}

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

/** Among those that the merchant allows. False if the payment is not to go on. */
export async function chooseProcessor(
  { database }: Context,
  ref: Ref,
  allowed: string[],
): Promise<boolean> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    if (payment.tenders.some(({ state }) => state !== 'pending')) return !isAbandoned(payment);
    const next = routed(payment, await allowedProcessors(tx, ref, allowed));
    return !isAbandoned(await savePayment(tx, payment, next));
  });
}

/** False if the payout is not to go on. */
export async function choosePayoutProcessor(
  { database }: Context,
  ref: Ref,
  allowed: Allowed,
): Promise<boolean> {
  return database.transaction(async (tx) => {
    const payout = await lockPayout(tx, ref);
    if (payout.held || isOver(payout)) return payout.held;
    const processor = (await allowedProcessors(tx, ref, allowed)).find((it) =>
      fits(it, payout, payout, 'out'),
    );
    if (processor) await savePayout(tx, { ...payout, processorId: processor.id });
    else await stopTransaction(tx, ref, 'out', failure('no_processor'));
    return processor !== undefined;
  });
}
