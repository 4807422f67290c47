import { isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { balanceOf } from '../../core/orders/balance.ts';
import { checkFits, claimsOn } from '../../core/orders/due.ts';
import { alternateCurrencyOf, moneyOnlyOf, type Order } from '../../core/orders/order.ts';
import type { Tender } from '../../core/payments/tender.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import type { Db } from '../../db/client/connection.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { payableIn } from './find-rate.ts';

/** What the customer thinks of paying. An amount that is left out is zero. */
export interface MixedOffer {
  amount?: string | null;
  alternateCurrencyAmount?: string | null;
  /** Else the one that the order has already. */
  alternateCurrencyCode?: string | null;
}

export interface Remainder {
  /** With the rate that a payment would get now, if it had none. */
  order: Order;
  tenders: readonly Tender[];
  amount: Money;
  alternate: Money;
  /** The same remainder in either currency, and the part of it that points cannot pay. */
  remaining: { inOwn: Money; inAlternate: Money; moneyOnly: Money };
}

/** What an offer of points and money would leave to pay. Nothing is written. */
export async function calculateRemainder(
  db: Db,
  stored: Order,
  offer: MixedOffer,
): Promise<Remainder> {
  if (!stored.mixing.allowAlternateCurrency)
    throw conflict(
      'alternate_currency_not_allowed',
      'The order does not have allowAlternateCurrency.',
    );
  const field = 'alternateCurrencyCode';
  const code = offer.alternateCurrencyCode;
  const other = code
    ? await getCurrency(db, stored.merchantId, code, field)
    : alternateCurrencyOf(stored);
  if (!other || other.code === stored.currency.code)
    throw invalid('currency_mismatch', `${field} must name the order's other currency.`, field);
  const standing = await loadStanding(db, stored);
  const { tenders } = standing.limit;
  const order = await payableIn(db, stored, tenders, other, field);
  const amount = Money.parse(offer.amount ?? '0', order.currency, 'amount');
  const alternate = Money.parse(
    offer.alternateCurrencyAmount ?? '0',
    other,
    'alternateCurrencyAmount',
  );
  const claims = claimsOn(standing.payments, tenders);
  const { due } = balanceOf({ ...standing, order });
  checkFits(due, [amount, alternate], order.currency);
  const money = isPoints(other) ? order.currency : other;
  const moneyOnly = moneyOnlyOf(order).minus(Money.sumIn([...claims, amount, alternate], money));
  const remaining = {
    inOwn: due(order.currency, [amount, alternate]),
    inAlternate: due(other, [amount, alternate]),
    moneyOnly: moneyOnly.atLeastZero(),
  };
  return { order, tenders, amount, alternate, remaining };
}
