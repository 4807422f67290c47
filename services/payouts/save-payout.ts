import { isMerchantsDoing } from '../../core/payments/payment.ts';
import { isOver, type Payout } from '../../core/payouts/payout.ts';
import { payoutView } from '../../core/payouts/view.ts';
import type { Tx } from '../../db/client/database.ts';
import { storePayout } from '../../db/payouts/payouts.ts';
import { publishEvent } from '../callbacks/publish-event.ts';

/** A payout that is over is never saved again, so its result goes out once. */
export async function savePayout(tx: Tx, payout: Payout): Promise<void> {
  const { merchantId, id, failure, options } = payout;
  await storePayout(tx, payout);
  if (!isOver(payout)) return;
  tx.notify(id);
  await publishEvent(tx, {
    merchantId,
    purpose: 'result',
    type: `payout.${payout.state}`,
    orderId: null,
    subjectId: id,
    url: options.resultUrl,
    causedByMerchant: isMerchantsDoing(failure),
    data: () => ({ payout: payoutView(payout) }),
  });
}
