import { checkEdit } from '../../core/orders/due.ts';
import type { Order } from '../../core/orders/order.ts';
import { hasEnded } from '../../core/payments/payment.ts';
import { isUnbookedImport } from '../../core/payments/tender.ts';
import type { Ref } from '../../core/ref.ts';
import { checkReturnedLines } from '../../core/returns/shares.ts';
import { run } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { findLockedOrder, insertOrder, updateOrder } from '../../db/orders/orders.ts';
import { paymentsOfOrder } from '../../db/payments/payments.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { returnsOfOrder } from '../../db/returns/returns.ts';
import { requestCancel } from '../payments/cancel-payment.ts';
import { termsFor } from './find-rate.ts';
import { importTenders } from './import-tenders.ts';
import { loadClaims } from './load-due.ts';
import { type OrderInput, placeOf, readOrder } from './read-order.ts';

/** Creates the order, or replaces it as far as the money on it allows. */
export async function putOrder(tx: Tx, ref: Ref, input: OrderInput): Promise<void> {
  const { currency, site } = await placeOf(tx, ref, input);
  const before = await findLockedOrder(tx, ref);
  let tenders = before ? await tendersOfOrder(tx, ref) : [];
  const keepsTerms =
    before?.currency.code === currency.code && (before.siteId === site.id || tenders.length > 0);
  const terms = keepsTerms ? before : await termsFor(tx, site, currency);
  let order = await readOrder(tx, ref, input, currency, terms);
  // Another request has created it since we looked.
  if (!before && !(await insertOrder(tx, order))) return putOrder(tx, ref, input);
  if (before) {
    const submittedAt = input.submittedAt ?? before.submittedAt ?? order.submittedAt;
    order = { ...order, submittedAt, createdAt: before.createdAt };
    const claims = await loadClaims(tx, before, tenders);
    const hasMoney =
      claims.some((claim) => claim.isPositive()) ||
      tenders.some((t) => t.imported || t.captured.isPositive());
    if (hasMoney) checkEdit(before, order, claims);
    checkReturnedLines(before, order, await returnsOfOrder(tx, ref));
    await updateOrder(tx, order);
    if (order.state === 'canceled' && before.state !== 'canceled') await stopPayments(tx, order);
  }
  if (input.tenders?.length) tenders = await importTenders(tx, order, tenders, input.tenders);
  if (tenders.some((tender) => isUnbookedImport(order, tender))) {
    await tx.enqueue(run('importOrder', ref, 'tenders to book'));
  }
}

/** An authorized payment is left for its own cancellation, its expiry or the periodic reversal. */
async function stopPayments(tx: Tx, order: Order): Promise<void> {
  for (const payment of await paymentsOfOrder(tx, order)) {
    if (!hasEnded(payment) && payment.state !== 'authorized') await requestCancel(tx, payment);
  }
}
