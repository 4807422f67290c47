import { nextReversal } from '../core/card-steps.ts';
import { isGivenUp, type Payment, tenderOf } from '../core/payment.ts';
import type { Ref } from '../core/processes.ts';
import type { Tender } from '../core/tender.ts';
import type { Db } from '../db/connection.ts';
import { operationsOfTender } from '../db/operations.ts';
import { lockPayment, savePayment } from '../db/payments.ts';
import { findUnused, releaseUnused } from '../db/unused-authorizations.ts';
import type { Context } from './context.ts';
import {
  type Connect,
  connector,
  operationFor,
  type ProcessorResponse,
  workWithProcessor,
} from './processor-call.ts';

const BATCH = 100;

/** A processor that takes no reversals still gets one when a payment fails: it is all or nothing. */
async function isSpared(
  db: Db,
  payment: Payment,
  tender: Tender,
  connect: Connect,
): Promise<boolean> {
  return (
    payment.reversal !== 'forced' &&
    isGivenUp(payment) &&
    !(await connect(db, tender.processorId)).traits.sendsReversal
  );
}

/** The tenders of a payment that has stopped which may still have money on hold at a processor. */
export async function cardsOnHold(context: Context, ref: Ref): Promise<string[]> {
  const connect = connector(context);
  return context.database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    const cards: string[] = [];
    // A late approval can arrive while the payment goes on, on another authorization.
    for (const tender of payment.tenders.filter(
      ({ processorId, state }) => processorId && state !== 'authorized' && state !== 'pending',
    )) {
      const { traits } = await connect(tx, tender.processorId);
      if (!nextReversal(await operationsOfTender(tx, tender), traits)) continue;
      if (await isSpared(tx, payment, tender, connect))
        await savePayment(tx, payment, { ...payment, reversal: 'skipped' });
      else cards.push(tender.id);
    }
    return cards;
  });
}

export async function reverseCard(
  context: Context,
  ref: Ref,
  tenderId: string,
): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockPayment(tx, ref),
    async advance(tx, payment, connect) {
      const tender = tenderOf(payment, tenderId);
      const next = nextReversal(
        await operationsOfTender(tx, tender),
        (await connect(tx, tender.processorId)).traits,
      );
      return next
        ? operationFor(tx, next, tender, { process: 'payment', ownerId: ref.id })
        : 'approved';
    },
  });
}

/** Has the next batch of unused authorizations released, for every merchant. Returns how many. */
export async function releaseUnusedBatch({ database }: Context): Promise<number> {
  const payments = await findUnused(database, {}, BATCH);
  for (const ref of payments) await database.transaction((tx) => releaseUnused(tx, ref));
  return payments.length;
}
