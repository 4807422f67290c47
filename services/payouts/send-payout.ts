import { payoutEntries } from '../../core/ledger/posting.ts';
import { faultOr } from '../../core/payments/payment.ts';
import { isOver } from '../../core/payouts/payout.ts';
import type { ProcessorResponse } from '../../core/processors/operation.ts';
import { withoutTimes } from '../../core/recovery/lineage.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { lockAccounts } from '../../db/accounts/accounts.ts';
import { endHold, post } from '../../db/ledger/postings.ts';
import { lockPayout } from '../../db/payouts/payouts.ts';
import { insertOperation, operationsOfOwner } from '../../db/processors/operations.ts';
import { trackRelease, trackTaking } from '../accounts/track-dated-value.ts';
import type { Context } from '../context.ts';
import { openOrOutcome, workWithProcessor } from '../processors/call-processor.ts';
import { operationKey } from '../processors/operation-key.ts';
import { failPayout } from './fail-payout.ts';
import { savePayout } from './save-payout.ts';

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
          id: operationKey(ref.id, ['payout', withoutTimes(accountId), amount.describe()]),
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
      await (next === 'approved' ? trackTaking(tx, payout, amount) : trackRelease(tx, payout));
      if (next === 'declined')
        await failPayout(tx, payout, faultOr('payout_declined', operation.code));
      else {
        await post(tx, merchantId, `payout:${ref.id}`, payoutEntries(accountId, amount));
        await savePayout(tx, { ...payout, state: 'succeeded', reference: operation.reference });
      }
      return next;
    },
  });
}
