import { captureEntries, refundEntries } from '../../core/ledger/posting.ts';
import { closed, isUnbookedImport, type Tender, withCaptured } from '../../core/payments/tender.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { post } from '../../db/ledger/postings.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { tendersOfOrder, updateTender } from '../../db/payments/tenders.ts';
import { decideAwaitingParts } from '../refunds/decide-awaiting-parts.ts';
import { newPart, openRefund } from '../refunds/open-refund.ts';
import { reviewBalance } from './review-balance.ts';

/** Brings the ledger in line with what another system did: settled tenders, or a canceled order. */
export async function bookImportedTenders(tx: Tx, ref: Ref): Promise<void> {
  const order = await lockOrder(tx, ref);
  for (const tender of await tendersOfOrder(tx, order)) {
    if (!isUnbookedImport(order, tender)) continue;
    if (tender.imported?.settled) await bookSettled(tx, tender);
    else await updateTender(tx, closed(tender));
  }
  await decideAwaitingParts(tx, order);
  await reviewBalance(tx, order);
  tx.notify(order.id);
}

async function bookSettled(tx: Tx, tender: Tender): Promise<void> {
  const { merchantId, orderId, id: tenderId } = tender;
  const key = `import:${JSON.stringify([orderId, tenderId])}`;
  await post(tx, merchantId, key, captureEntries(tender, tender.amount));
  await updateTender(tx, withCaptured(tender, tender.amount));
  const amount = tender.imported?.alreadyRefunded;
  if (!amount?.isPositive()) return;
  const part = newPart({
    tenderId,
    amount,
    route: 'external',
    accountId: null,
    state: 'succeeded',
  });
  await openRefund(tx, { merchantId, id: newId('ref'), orderId, kind: 'imported', reason: null }, [
    part,
  ]);
  await post(tx, merchantId, `refund:${part.id}`, refundEntries(orderId, part));
}
