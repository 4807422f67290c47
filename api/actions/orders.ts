import { z } from 'zod';
import type { Currency } from '../../core/currency.ts';
import { checkEdit } from '../../core/due.ts';
import { Money } from '../../core/money.ts';
import { checkOrder, isUnplaced, ORDER_STATES, type Order } from '../../core/order.ts';
import { hasEnded } from '../../core/payment.ts';
import { type Ref, run } from '../../core/processes.ts';
import { checkReturnedLines } from '../../core/returns/shares.ts';
import { isUnbookedImport } from '../../core/tender.ts';
import { getCurrency } from '../../db/currencies.ts';
import { getCustomer } from '../../db/customers.ts';
import type { Tx } from '../../db/database.ts';
import { loadClaims } from '../../db/due.ts';
import { type Terms, termsFor } from '../../db/mixed-orders.ts';
import { findLockedOrder, insertOrder, updateOrder } from '../../db/orders.ts';
import { paymentsOfOrder, requestCancel } from '../../db/payments.ts';
import { returnsOfOrder } from '../../db/returns.ts';
import { DEFAULT_SITE_ID, getSite, type Site } from '../../db/sites.ts';
import { tendersOfOrder } from '../../db/tenders.ts';
import {
  Amount,
  CurrencyCode,
  Email,
  Id,
  Instant,
  Name,
  Whole,
  withUniqueIds,
} from '../http/schemas.ts';
import { ImportedTender, importTenders } from './import-tenders.ts';

const Line = z.strictObject({
  id: Id,
  name: Name,
  quantity: Whole(1, 1_000_000),
  unitPrice: Amount,
});

export const Address = z
  .strictObject({
    firstName: Name,
    lastName: Name,
    email: Email,
    phone: Name,
    line1: Name,
    line2: Name,
    city: Name,
    region: Name,
    postalCode: Name,
    country: Name,
  })
  .partial()
  .meta({ id: 'Address' });

const Charge = Amount.default('0').meta({
  description: 'On a points order, in money if the site has it paid in its secondary currency.',
});

export const OrderInput = z.strictObject({
  currency: CurrencyCode,
  lines: withUniqueIds(z.array(Line).min(1).max(1000)),
  customerId: Id.nullish(),
  siteId: Id.nullish(),
  state: z.enum(ORDER_STATES).default('submitted'),
  shipping: Charge,
  tax: Charge,
  discount: Amount.default('0'),
  shippingAddress: Address.nullish(),
  submittedAt: Instant.optional().meta({ description: 'For an order that was placed earlier.' }),
  tenders: withUniqueIds(z.array(ImportedTender).max(20))
    .optional()
    .meta({ description: 'For an order that was paid elsewhere. Written once.' }),
});
export type OrderInput = z.infer<typeof OrderInput>;

/** For an order that has no tenders. False if the id is taken. */
export async function createOrder(tx: Tx, ref: Ref, input: OrderInput): Promise<boolean> {
  const { currency, site } = await placeOf(tx, ref, input);
  return insertOrder(
    tx,
    await readOrder(tx, ref, input, currency, await termsFor(tx, site, currency)),
  );
}

async function placeOf(
  tx: Tx,
  { merchantId }: Ref,
  input: OrderInput,
): Promise<{ currency: Currency; site: Site }> {
  return {
    currency: await getCurrency(tx, merchantId, input.currency, 'currency'),
    site: await getSite(tx, { merchantId, id: input.siteId ?? DEFAULT_SITE_ID }, 'siteId'),
  };
}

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

async function readOrder(
  tx: Tx,
  ref: Ref,
  input: OrderInput,
  currency: Currency,
  { mixing, rate, secondary }: Terms,
): Promise<Order> {
  const { merchantId } = ref;
  const charge = (name: 'shipping' | 'tax', inMoney: boolean): Money =>
    Money.parse(input[name], (inMoney && secondary?.[name].currency) || currency, name);
  const shipping = [charge('shipping', mixing.payShippingInSecondaryCurrency)];
  const tax = [charge('tax', mixing.payTaxInSecondaryCurrency)];
  const chargesIn = (it: Currency): { shipping: Money; tax: Money } => ({
    shipping: Money.sumIn(shipping, it),
    tax: Money.sumIn(tax, it),
  });
  const order: Order = {
    ...ref,
    siteId: input.siteId ?? DEFAULT_SITE_ID,
    customerId: input.customerId ?? null,
    state: input.state,
    currency,
    lines: input.lines.map((line, index) => ({
      ...line,
      unitPrice: Money.parse(line.unitPrice, currency, `lines[${index}].unitPrice`),
    })),
    ...chargesIn(currency),
    secondary: secondary && chargesIn(secondary.tax.currency),
    mixing,
    rate,
    discount: Money.parse(input.discount, currency, 'discount'),
    shippingAddress: input.shippingAddress ?? null,
    hold: null,
    submittedAt: input.submittedAt ?? (isUnplaced(input) ? null : tx.now),
    createdAt: tx.now,
  };
  checkOrder(order);
  if (input.customerId) await getCustomer(tx, { merchantId, id: input.customerId }, 'customerId');
  return order;
}
