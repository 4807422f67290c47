/** What returned units are worth. However an order is returned, the pieces add up to its total. */

import type { Decimal } from 'decimal.js';
import { allocate } from '../money/allocate.ts';
import { Exact, Money } from '../money/money.ts';
import { lineValue, type Order, type OrderLine } from '../orders/order.ts';
import { conflict, invalid, notFound, required } from '../refusal.ts';
import { hasStarted, type Return, type ReturnItem, type Shares } from './return.ts';

function mapShares(each: (name: keyof Shares) => Money): Shares {
  return {
    goods: each('goods'),
    discount: each('discount'),
    shipping: each('shipping'),
    tax: each('tax'),
  };
}

export function sumShares(order: Order, items: readonly { shares: Shares }[]): Shares {
  return mapShares((name) =>
    Money.sum(
      items.map(({ shares }) => shares[name]),
      order.currency,
    ),
  );
}

export function worth({ goods, discount, shipping, tax }: Shares): Money {
  return goods.minus(discount).plus(shipping).plus(tax);
}

/** The weights, or failing that the first fallback that has any. */
function spread(amount: Money, ...choices: Decimal.Value[][]): Money[] {
  const weights = choices.find((choice) => choice.some((weight) => new Exact(weight).gt(0)));
  return weights
    ? allocate(amount, weights)
    : (choices[0] ?? []).map(() => Money.zero(amount.currency));
}

/**
 * By line. The order's own discount, shipping and tax go to the lines by their value, or by quantity
 * if all are free. Tax that the prices include is taken out of them, so that shares always add up.
 */
function sharesByLine(order: Order): Record<keyof Shares, Money[]> {
  const { lines, currency, pricesIncludeTax } = order;
  const quantities = lines.map(({ quantity }) => quantity);
  const netOf = (line: OrderLine): Money => lineValue(line).minus(line.discount);
  const byValue = (amount: Money): Money[] =>
    spread(
      amount,
      lines.map((line) => netOf(line).minor),
      quantities,
    );
  const plus = (amounts: Money[], own: (line: OrderLine) => Money): Money[] =>
    lines.map((line, index) => own(line).plus(required(amounts[index], 'share')));
  const discount = plus(byValue(order.discount), (line) => line.discount);
  if (!pricesIncludeTax) {
    const tax = plus(byValue(order.tax), (line) => line.tax);
    return { goods: lines.map(lineValue), discount, shipping: byValue(order.shipping), tax };
  }
  const untaxed = lines.map((line) => netOf(line).minus(line.tax));
  const inGoods = Money.min(order.tax, Money.sum(untaxed, currency));
  const inShipping = order.tax.minus(inGoods);
  const ofGoods = plus(
    spread(
      inGoods,
      untaxed.map(({ minor }) => minor),
      quantities,
    ),
    (line) => line.tax,
  );
  return {
    goods: plus(
      ofGoods.map((tax) => tax.negated()),
      lineValue,
    ),
    discount,
    shipping: byValue(order.shipping.minus(inShipping)),
    tax: byValue(inShipping).map((tax, index) => tax.plus(required(ofGoods[index], 'share'))),
  };
}

export function chargedOn(order: Order): Shares {
  const byLine = sharesByLine(order);
  return mapShares((name) => Money.sum(byLine[name], order.currency));
}

/** A return's shares, with a supervisor's shipping and tax in place of the calculated ones. */
export function correctedShares(
  order: Order,
  { items, changes }: Pick<Return, 'items' | 'changes'>,
): Shares {
  const shares = sumShares(order, items);
  return {
    ...shares,
    shipping: changes.shipping ?? shares.shipping,
    tax: changes.tax ?? shares.tax,
  };
}

function isCorrected({ changes }: Return): boolean {
  return changes.shipping !== undefined || changes.tax !== undefined;
}

/** What returns have paid back, and what a supervisor has promised on those that are still open. */
export function usedBy(order: Order, returns: readonly Return[]): Shares {
  const zero = Money.zero(order.currency);
  const nothing = mapShares(() => zero);
  const used = returns
    .filter(({ state }) => state !== 'CANCELED')
    .map((it) => {
      const { shipping = zero, tax = zero } = it.changes;
      return {
        shares: hasStarted(it) ? correctedShares(order, it) : { ...nothing, shipping, tax },
      };
    });
  return sumShares(order, used);
}

/**
 * By line, the shares of the units that `others` have left. A correction binds these: what it gave
 * beyond a return's own share is taken from them all alike, and what it withheld stays withheld.
 * After an edit they take up the difference by value, except that tax stays with the taxed lines.
 */
function sharesLeft(order: Order, others: readonly Return[]): Record<keyof Shares, Money[]> {
  const { lines, currency } = order;
  const [byLine, live] = [sharesByLine(order), others.filter(({ state }) => state !== 'CANCELED')];
  const quantities = lines.map((line) => returnableQuantity(line, live));
  const values = lines.map((line, index) => line.unitPrice.minor.times(quantities[index] ?? 0));
  const netValues = lines.map((line, index) =>
    lineValue(line)
      .minus(line.discount)
      .minor.times(quantities[index] ?? 0)
      .div(line.quantity),
  );
  const [taken, netValue] = [
    lines.map((line) => takenFrom(line, live)),
    Exact.sum(0, ...netValues),
  ];
  const left = (name: keyof Shares): Money[] => {
    const gone = live.map((it) =>
      Money.max(sumShares(order, it.items)[name], correctedShares(order, it)[name]),
    );
    const pool = Money.sum(byLine[name], currency).minus(Money.sum(gone, currency)).atLeastZero();
    const own = lines.map((line, index) =>
      restOfLine(
        required(byLine[name][index], 'share'),
        line,
        required(taken[index], 'items').map(({ quantity, shares }) => ({
          quantity,
          amount: shares[name],
        })),
      ),
    );
    const difference = pool.minor.minus(Exact.sum(0, ...own));
    if (difference.isZero() || name === 'tax' || netValue.isZero())
      return spread(pool, own, values, quantities);
    const weights = own.map((share, index) =>
      Exact.max(0, share.plus(difference.times(netValues[index] ?? 0).div(netValue))),
    );
    return spread(pool, weights, values, quantities);
  };
  return {
    goods: left('goods'),
    discount: left('discount'),
    shipping: left('shipping'),
    tax: left('tax'),
  };
}

/** The part of a line's share that belongs to the units that are left. Earlier pieces' rounding stays with the line. */
function restOfLine(
  share: Money,
  line: OrderLine,
  pieces: readonly { quantity: number; amount: Money }[],
): Decimal {
  if (pieces.length === 0) return share.minor;
  const left = pieces.reduce((rest, { quantity }) => rest - quantity, line.quantity);
  const exact = share.minor.times(left).div(line.quantity);
  const rest = pieces.reduce((it, { amount }) => it.minus(amount), share).atLeastZero().minor;
  return left > 0 && rest.minus(exact).abs().lt(pieces.length) ? rest : exact;
}

/** What all the units cost whose refund has not started. */
export function sharesNotRefunded(order: Order, returns: readonly Return[]): Shares {
  const left = sharesLeft(order, returns.filter(hasStarted));
  return mapShares((name) => Money.sum(left[name], order.currency));
}

function takenFrom(line: OrderLine, returns: readonly Return[]): ReturnItem[] {
  return returns
    .filter(({ state }) => state !== 'CANCELED')
    .flatMap(({ items }) => items.filter(({ lineId }) => lineId === line.id));
}

export function returnableQuantity(line: OrderLine, returns: readonly Return[]): number {
  return takenFrom(line, returns).reduce((left, { quantity }) => left - quantity, line.quantity);
}

export interface AskedItem {
  lineId: string;
  quantity: number;
  reason: string | null;
  /** Where the item stands in the request. */
  at: string;
}

/** Each item takes its part of what earlier returns have left of its line, so the last takes the rest. */
export function priceItems(
  order: Order,
  others: readonly Return[],
  asked: readonly AskedItem[],
): ReturnItem[] {
  const byLine = sharesLeft(order, others);
  return asked.map(({ lineId, quantity, reason, at }, index) => {
    const position = order.lines.findIndex(({ id }) => id === lineId);
    const line = order.lines[position];
    if (!line) throw notFound('line', lineId, `${at}.lineId`);
    if (asked.findIndex((other) => other.lineId === lineId) < index) {
      throw invalid('invalid_request', 'The same item is named twice.', `${at}.lineId`);
    }
    const left = returnableQuantity(line, others);
    if (quantity > left) {
      throw conflict('quantity_exceeded', `${left} of "${line.name}" can still be returned.`, {
        field: `${at}.quantity`,
        details: { quantityAvailable: left },
      });
    }
    const shares = mapShares((name) => {
      const rest = required(byLine[name][position], 'share');
      return required(allocate(rest, [quantity, left - quantity])[0], 'share');
    });
    return { lineId, quantity, received: 0, reason, disposition: null, shares };
  });
}

/**
 * The order's returns, with the open ones priced as the order stands now. Those that were corrected go
 * first, since they bind the others.
 */
export function repriced(order: Order, returns: readonly Return[]): Return[] {
  const open = returns.filter((it) => !hasStarted(it) && it.state !== 'CANCELED');
  const priced = returns.filter((it) => !open.includes(it));
  for (const stored of [...open.filter(isCorrected), ...open.filter((it) => !isCorrected(it))]) {
    const fresh = priceItems(
      order,
      priced,
      stored.items.map((item) => ({ ...item, at: '' })),
    );
    const items = stored.items.map((item, index) => ({
      ...item,
      shares: required(fresh[index], 'item').shares,
    }));
    priced.push({ ...stored, items });
  }
  return priced;
}
