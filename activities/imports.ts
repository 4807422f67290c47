import { captureEntries, refundEntries } from '../core/posting.ts';
import type { Ref } from '../core/processes.ts';
import { closed, isUnbookedImport, type Tender, withCaptured } from '../core/tender.ts';
import type { Tx } from '../db/database.ts';
import { post } from '../db/ledger.ts';
import { lockOrder } from '../db/orders.ts';
import { decideAwaitingParts, newPart, openRefund } from '../db/refund-path.ts';
import { tendersOfOrder, updateTender } from '../db/tenders.ts';
import type { Context } from './context.ts';

/** Brings the books in line with what another system did: settled tenders, or a canceled order. */
export async function bookImportedTenders({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const order = await lockOrder(tx, ref);
    for (const tender of await tendersOfOrder(tx, order)) {
      if (!isUnbookedImport(order, tender)) continue;
      if (tender.imported?.settled) await bookSettled(tx, tender);
      else await updateTender(tx, closed(tender));
    }
    await decideAwaitingParts(tx, order);
    tx.notify(order.id);
  });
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
  await openRefund(tx, { merchantId, orderId, kind: 'imported', reason: null }, [part]);
  await post(tx, merchantId, `refund:${part.id}`, refundEntries(orderId, part));
}
