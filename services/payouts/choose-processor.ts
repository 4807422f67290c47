import { failure } from '../../core/payments/payment.ts';
import { isOver } from '../../core/payouts/payout.ts';
import { fits } from '../../core/processors/routing.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayout } from '../../db/payouts/payouts.ts';
import { stopTransaction } from '../processors/ask-for-providers.ts';
import { type Allowed, allowedProcessors } from '../processors/find-allowed.ts';
import { savePayout } from './save-payout.ts';

/** False if the payout is not to go on. */
export async function choosePayoutProcessor(tx: Tx, ref: Ref, allowed: Allowed): Promise<boolean> {
  const payout = await lockPayout(tx, ref);
  if (payout.held || isOver(payout)) return payout.held;
  const processor = (await allowedProcessors(tx, ref, allowed)).find((it) =>
    fits(it, payout, payout, 'out'),
  );
  if (processor) await savePayout(tx, { ...payout, processorId: processor.id });
  else await stopTransaction(tx, ref, 'out', failure('no_processor'));
  return processor !== undefined;
}
