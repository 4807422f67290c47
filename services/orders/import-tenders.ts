import { isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { checkFits, currenciesOf, dueOn } from '../../core/orders/due.ts';
import { alternateCurrencyOf, type Order } from '../../core/orders/order.ts';
import type { Tender, TenderType } from '../../core/payments/tender.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { insertTenders, updateTender } from '../../db/payments/tenders.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { loadClaims } from './load-due.ts';

export interface ImportedTender {
  id?: string;
  type: TenderType;
  amount: string;
  currency?: string;
  /** False for money that is only authorized. */
  settled: boolean;
  alreadyRefunded: string;
  reference?: string;
  /** The name of the processor that can refund it. */
  processor?: string;
}

/**
 * Tenders are written once. The same list may be sent again, and may report that a tender has been
 * settled since. Returns the imported tenders.
 */
export async function importTenders(
  tx: Tx,
  order: Order,
  existing: readonly Tender[],
  inputs: readonly ImportedTender[],
): Promise<Tender[]> {
  const stored = existing.filter((tender) => tender.imported);
  const given: Tender[] = [];
  for (const [index, input] of inputs.entries()) {
    const id = input.id ?? stored[index]?.id ?? newId('tnd');
    given.push(await readTender(tx, order, { ...input, id }, `tenders[${index}]`));
  }
  if (stored.length > 0) return markSettled(tx, stored, given);

  const taken = given.findIndex(({ id }) => existing.some((tender) => tender.id === id));
  if (taken >= 0) throw invalid('invalid_request', 'This id is taken.', `tenders[${taken}].id`);
  // An amount in a currency for which the order has no rate was priced elsewhere.
  const counted = given
    .map(({ amount }) => amount)
    .filter((amount) => currenciesOf(order).some((it) => amount.isIn(it)));
  // Against the total, and not the balance: what was paid elsewhere is a fact, even on a canceled order.
  checkFits(dueOn(order, await loadClaims(tx, order, existing)), counted, order.currency);
  await insertTenders(tx, given);
  return given;
}

async function markSettled(tx: Tx, stored: Tender[], given: Tender[]): Promise<Tender[]> {
  const refuse = (): Error =>
    conflict(
      'tenders_written_once',
      'Imported tenders cannot change, except from unsettled to settled.',
      { field: 'tenders' },
    );
  if (stored.length !== given.length) throw refuse();
  const tenders: Tender[] = [];
  for (const [index, before] of stored.entries()) {
    const after = given[index];
    if (!after || identity(before) !== identity(after)) throw refuse();
    const settles = after.imported?.settled !== before.imported?.settled;
    if (settles && (before.imported?.settled || before.state !== 'authorized')) throw refuse();
    const tender = { ...before, imported: after.imported };
    if (settles) await updateTender(tx, tender);
    tenders.push(tender);
  }
  return tenders;
}

function identity({ id, type, amount, imported, reference, processorId }: Tender): string {
  const refunded = `${imported?.alreadyRefunded}`;
  return JSON.stringify([id, type, amount.describe(), refunded, reference, processorId]);
}

async function readTender(
  tx: Tx,
  order: Order,
  input: ImportedTender & { id: string },
  at: string,
): Promise<Tender> {
  const { merchantId } = order;
  const currency = input.currency
    ? await getCurrency(tx, merchantId, input.currency, `${at}.currency`)
    : order.currency;
  const amount = Money.parsePositive(input.amount, currency, `${at}.amount`);
  // Points and money can share an order; two kinds of money, or two kinds of points, cannot.
  const other = alternateCurrencyOf(order);
  const fitsOrder =
    amount.isIn(order.currency) ||
    (other ? amount.isIn(other) : isPoints(currency) !== isPoints(order.currency));
  if (!fitsOrder || (input.type === 'points') !== isPoints(currency)) {
    const message = `A ${input.type} tender in ${currency.code} cannot pay an order in ${order.currency.code}.`;
    throw invalid('currency_mismatch', message, `${at}.currency`);
  }
  const alreadyRefunded = Money.parse(input.alreadyRefunded, currency, `${at}.alreadyRefunded`);
  if (alreadyRefunded.exceeds(input.settled ? amount : Money.zero(currency))) {
    const field = `${at}.alreadyRefunded`;
    throw invalid('invalid_amount', `${field} is more than was settled.`, field);
  }
  return {
    merchantId,
    orderId: order.id,
    id: input.id,
    paymentId: null,
    type: input.type,
    state: input.settled ? 'pending' : 'authorized',
    requested: amount,
    amount,
    captured: Money.zero(currency),
    accountId: null,
    sourceId: null,
    sealedToken: null,
    payType: input.type,
    responseCode: null,
    processorId: await processorOf(tx, merchantId, input, at),
    reference: input.reference ?? null,
    singleUse: false,
    imported: { settled: input.settled, alreadyRefunded },
  };
}

async function processorOf(
  tx: Tx,
  merchantId: string,
  { type, processor: name, reference }: ImportedTender,
  at: string,
): Promise<string | null> {
  if (name === undefined) return null;
  if (type === 'cash' || type === 'invoice') {
    throw invalid('invalid_request', `No processor can refund ${type}.`, `${at}.processor`);
  }
  if (reference === undefined) {
    const message = 'A processor needs the reference of its transaction to refund it.';
    throw invalid('invalid_request', message, `${at}.reference`);
  }
  return (await getProcessor(tx, { merchantId, name }, `${at}.processor`)).id;
}
