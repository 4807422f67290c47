import { available } from '../core/account.ts';
import { type Failure, failure } from '../core/payment.ts';
import { isOver, type Payout } from '../core/payout.ts';
import { payoutEntries } from '../core/posting.ts';
import type { Ref } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import { failureOf } from '../core/validation.ts';
import { lockAccounts } from '../db/accounts.ts';
import type { Tx } from '../db/database.ts';
import { endHold, hold, post } from '../db/ledger.ts';
import { insertOperation, operationsOfOwner } from '../db/operations.ts';
import { lockPayout, savePayout } from '../db/payouts.ts';
import { getValidation } from '../db/validations.ts';
import type { Context } from './context.ts';
import { openOrOutcome, type ProcessorResponse, workWithProcessor } from './processor-call.ts';

function failPayout(tx: Tx, payout: Payout, reason: Failure | null): Promise<void> {
  return savePayout(tx, {
    ...payout,
    state: 'failed',
    failure: reason ?? failure('validation_failed'),
  });
}

export async function refusePayout({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const payout = await lockPayout(tx, ref);
    const validation = await getValidation(tx, {
      ...ref,
      id: required(payout.validationId, 'validation'),
    });
    if (!isOver(payout)) await failPayout(tx, payout, failureOf(validation));
  });
}

/** False if the payout is not to go on. */
export async function holdPayout({ database }: Context, ref: Ref): Promise<boolean> {
  return database.transaction(async (tx) => {
    const payout = await lockPayout(tx, ref);
    if (payout.held || isOver(payout)) return payout.held;
    const { amount } = payout;
    const [account] = await lockAccounts(tx, ref.merchantId, [payout]);
    if (!account?.cashOut || amount.exceeds(available(account, tx.now))) {
      await failPayout(tx, payout, failure('insufficient_funds'));
      return false;
    }
    await hold(tx, payout, amount);
    await savePayout(tx, { ...payout, state: 'processing', held: true });
    return true;
  });
}

/** The hold is debited or released in the transaction that records the processor's answer. */
export async function sendPayout(context: Context, ref: Ref): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockPayout(tx, ref),
    async advance(tx, payout) {
      const { merchantId, accountId, amount, sealedToken, payType } = payout;
      const [operation] = await operationsOfOwner(tx, ref);
      if (!operation) {
        const processorId = required(payout.processorId, 'processor');
        return insertOperation(tx, {
          merchantId,
          processorId,
          type: 'payout',
          process: 'payout',
          ownerId: ref.id,
          amount,
          sealedToken,
          details: { payType },
        });
      }
      const next = openOrOutcome(operation);
      if (typeof next !== 'string' || isOver(payout)) return next;
      await lockAccounts(tx, merchantId, [payout]);
      await endHold(tx, payout, next === 'approved' ? 'posted' : 'released');
      if (next === 'declined') await failPayout(tx, payout, failure('payout_declined'));
      else {
        await post(tx, merchantId, `payout:${ref.id}`, payoutEntries(accountId, amount));
        await savePayout(tx, { ...payout, state: 'succeeded', reference: operation.reference });
      }
      return next;
    },
  });
}
