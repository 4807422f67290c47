import { issueEntries } from '../core/posting.ts';
import type { Ref } from '../core/processes.ts';
import { lockAccounts, markBooked } from '../db/accounts.ts';
import { post } from '../db/ledger.ts';
import { lockOperation } from '../db/operations.ts';
import type { Context } from './context.ts';
import { openOrOutcome, type ProcessorResponse, workWithProcessor } from './processor-call.ts';

export async function bookIssuedValue({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const [account] = await lockAccounts(tx, ref.merchantId, [{ accountId: ref.id }]);
    if (!account?.unbooked.isPositive()) return;
    const key = `issue:${ref.id}:${await markBooked(tx, ref)}`;
    await post(tx, ref.merchantId, key, issueEntries(ref.id, account.unbooked));
  });
}

/** Sends an operation on a gift card that an outside provider keeps. Its value is not on our books. */
export async function sendGiftOperation(context: Context, ref: Ref): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockOperation(tx, ref),
    advance: async (tx) => openOrOutcome(await lockOperation(tx, ref)),
  });
}
