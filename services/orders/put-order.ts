import { hasMoney } from '../../core/orders/edit.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Standing } from '../../core/orders/standing.ts';
import { isUnbookedImport } from '../../core/payments/tender.ts';
import type { Ref } from '../../core/ref.ts';
import { run } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { findLockedOrder, insertOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { editOrder } from './edit-order.ts';
import { termsFor } from './find-rate.ts';
import { importTenders } from './import-tenders.ts';
import { type OrderInput, placeOf, readOrder } from './read-order.ts';

/** Creates the order, or replaces it as far as its past allows. Returns the id of the refund that this made, if any. */
export async function putOrder(
  tx: Tx,
  ref: Ref,
  input: OrderInput & { refundExcess?: boolean },
): Promise<string | undefined> {
  const { currency, site } = await placeOf(tx, ref, input);
  const before = await findLockedOrder(tx, ref);
  const standing = before && (await loadStanding(tx, before));
  let tenders = standing?.limit.tenders ?? [];
  const keepsTerms =
    before?.currency.code === currency.code && (before.siteId === site.id || tenders.length > 0);
  const terms = keepsTerms ? before : await termsFor(tx, site, currency);
  let order = await readOrder(tx, ref, input, currency, terms);
  let refundId: string | undefined;
  if (standing) {
    order = withPast(standing, order, input);
    refundId = await editOrder(tx, standing, order, input.refundExcess ?? false);
  } else if (!(await insertOrder(tx, order))) {
    // Another request has created it since we looked.
    return putOrder(tx, ref, input);
  }
  if (input.tenders?.length) tenders = await importTenders(tx, order, tenders, input.tenders);
  if (tenders.some((tender) => isUnbookedImport(order, tender)))
    await tx.enqueue(run('importOrder', ref, 'tenders to book'));
  return refundId;
}

/** Keeps what the shop's own copy of the order cannot know, such as the shopper who signed in to pay it. */
function withPast(standing: Standing, given: Order, input: OrderInput): Order {
  const { customerId, submittedAt, createdAt, writtenOff, removed } = standing.order;
  return {
    ...given,
    createdAt,
    writtenOff,
    removed,
    customerId: given.customerId ?? (hasMoney(standing) ? customerId : null),
    submittedAt: input.submittedAt ?? submittedAt ?? given.submittedAt,
  };
}
