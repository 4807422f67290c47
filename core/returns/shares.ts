/** What returned units are worth. However an order is returned, the pieces add up to its total. */

import { allocate } from '../money/allocate.ts';
import { Money } from '../money/money.ts';
import { lineValue, type Order, type OrderLine, subtotalOf } from '../orders/order.ts';
import { conflict, invalid, notFound, required } from '../refusal.ts';
import type { Return, ReturnItem, Shares } from './return.ts';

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

/** Discount, shipping and tax go to the lines by their value, or by quantity if all are free. */
function sharesByLine(order: Order): Map<string, Shares> {
  const free = subtotalOf(order).isZero();
  const weights = order.lines.map((line) => (free ? line.quantity : lineValue(line).minor));
  const split = {
    goods: order.lines.map(lineValue),
    discount: allocate(order.discount, weights),
    shipping: allocate(order.shipping, weights),
    tax: allocate(order.tax, weights),
  };
  return new Map(
    order.lines.map(({ id }, index) => [
      id,
      mapShares((name) => required(split[name][index], 'share')),
    ]),
  );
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
  const byLine = sharesByLine(order);
  return asked.map(({ lineId, quantity, reason, at }, index) => {
    const [line, whole] = [order.lines.find(({ id }) => id === lineId), byLine.get(lineId)];
    if (!line || !whole) throw notFound('line', lineId, `${at}.lineId`);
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
    const taken = sumShares(order, takenFrom(line, others));
    const shares = mapShares((name) => {
      const rest = whole[name].minus(taken[name]).atLeastZero();
      return required(allocate(rest, [quantity, left - quantity])[0], 'share');
    });
    return { lineId, quantity, received: 0, reason, disposition: null, shares };
  });
}

export function checkReturnedLines(before: Order, after: Order, returns: readonly Return[]): void {
  for (const line of before.lines.filter((candidate) => takenFrom(candidate, returns).length > 0)) {
    const now = after.lines.find(({ id }) => id === line.id);
    if (now?.quantity === line.quantity && now.unitPrice.equals(line.unitPrice)) continue;
    throw conflict('line_returned', `The line "${line.id}" is in a return, so it cannot change.`, {
      field: 'lines',
    });
  }
}
