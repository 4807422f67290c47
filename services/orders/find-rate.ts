/** When an order gets its other currency and its rate. */

import { type Currency, isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import type { Rate } from '../../core/money/rates.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Tender } from '../../core/payments/tender.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import type { Site } from '../../core/settings/site.ts';
import type { Db } from '../../db/client/connection.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { getRate, listRates } from '../../db/settings/rates.ts';

export type Terms = Pick<Order, 'mixing' | 'rate' | 'secondary'>;

/** What a new order copies from its site. A points order has its rate from the start. */
export async function termsFor(db: Db, site: Site, currency: Currency): Promise<Terms> {
  const {
    merchantId,
    allowAlternateCurrency,
    payShippingInSecondaryCurrency,
    payTaxInSecondaryCurrency,
  } = site;
  const mixing = {
    allowAlternateCurrency,
    payShippingInSecondaryCurrency,
    payTaxInSecondaryCurrency,
  };
  if (!isPoints(currency) || !Object.values(mixing).includes(true))
    return { mixing, rate: null, secondary: null };
  if (site.secondaryCurrency === null) {
    const message = `The site "${site.id}" takes money for points orders, and has no secondaryCurrency.`;
    throw conflict('no_secondary_currency', message, { field: 'siteId' });
  }
  const money = await getCurrency(db, merchantId, site.secondaryCurrency, 'siteId');
  return {
    mixing,
    rate: allowAlternateCurrency
      ? await getRate(db, merchantId, currency, money, 'currency')
      : null,
    secondary: { shipping: Money.zero(money), tax: Money.zero(money) },
  };
}

/**
 * The order as it would be if it were paid in this currency now. A money order takes the present
 * rate, unless points are held or paid on it already: then it keeps their type and their rate.
 */
export async function payableIn(
  db: Db,
  order: Order,
  tenders: readonly Tender[],
  currency: Currency,
  field: string,
): Promise<Order> {
  const refuse = (why: string): Error => invalid('currency_mismatch', why, field);
  if (currency.code === order.currency.code || order.secondary?.tax.isIn(currency)) return order;
  if (isPoints(order.currency) || !isPoints(currency) || !order.mixing.allowAlternateCurrency)
    throw refuse(`${currency.code} cannot pay this order in ${order.currency.code}.`);
  const earlier = tenders.find(
    ({ amount, state }) =>
      isPoints(amount.currency) && ['pending', 'authorized', 'captured'].includes(state),
  );
  if (earlier && !earlier.amount.isIn(currency))
    throw refuse(
      `The order is paid partly in ${earlier.amount.currency.code}, and takes no other points.`,
    );
  if (earlier && order.rate) return order;
  return { ...order, rate: await getRate(db, order.merchantId, order.currency, currency, field) };
}

/** For paying the order's money back in points: its own rate, or else the merchant's only one. */
export async function pointsRateOf(
  db: Db,
  { merchantId, currency, rate }: Order,
): Promise<Rate | undefined> {
  if (rate || isPoints(currency)) return rate ?? undefined;
  const rates = await listRates(db, { merchantId, source: currency.code });
  return rates.length === 1 ? rates[0] : undefined;
}
