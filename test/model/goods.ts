/** What each unit of a cart costs the customer. */
import { aboveZero, exact, type Fraction, sum } from './fraction.ts';
import type { Cart, Line, Units } from './life.ts';

export const PARTS = ['goods', 'shipping', 'tax'] as const;
export type Part = (typeof PARTS)[number];
export type Cost = Record<Part, Fraction>;

export const costBy = (of: (part: Part) => Fraction): Cost => ({
  goods: of('goods'),
  shipping: of('shipping'),
  tax: of('tax'),
});

export const totalOf = (cost: Cost): Fraction => sum(PARTS.map((part) => cost[part]));

export const lineValue = (line: Line): bigint => line.quantity * line.unitPrice - line.discount;

export const everything = (cart: Cart): Units =>
  Object.fromEntries(cart.lines.map(({ id, quantity }) => [id, quantity]));

function costOfLine(cart: Cart, line: Line): Cost {
  const weight = exact(lineValue(line)).over(sum(cart.lines.map(lineValue)));
  const price = exact(lineValue(line)).minus(weight.times(cart.discount));
  const tax = weight.times(cart.tax).plus(line.tax);
  return {
    goods: cart.pricesIncludeTax ? price.minus(tax) : price,
    shipping: weight.times(cart.shipping),
    tax,
  };
}

export function costOf(cart: Cart, units: Units = everything(cart)): Cost {
  const lines = cart.lines.map((line) => ({
    cost: costOfLine(cart, line),
    portion: exact(units[line.id] ?? 0n).over(line.quantity),
  }));
  return costBy((part) => sum(lines.map(({ cost, portion }) => cost[part].times(portion))));
}

export function unitsBeside(cart: Cart, gone: readonly Units[]): Units {
  return Object.fromEntries(
    cart.lines.map(({ id, quantity }) => [
      id,
      gone.reduce((left, it) => left - (it[id] ?? 0n), quantity),
    ]),
  );
}

/** Units that have left the order, and how much of each part they took with them. */
export interface Gone {
  units: Units;
  used: Cost;
}

/**
 * The units' share of what is left of each part. That is their own cost, unless a correction or an edit
 * has changed what is left: then tax changes pro rata, and the rest by the units' value.
 */
export function shareOf(cart: Cart, gone: readonly Gone[], units: Units): Cost {
  const rest = unitsBeside(
    cart,
    gone.map((it) => it.units),
  );
  const [all, kept, own] = [costOf(cart), costOf(cart, rest), costOf(cart, units)];
  const valueIn = (some: Units): Fraction =>
    sum(
      cart.lines.map((line) => exact(lineValue(line) * (some[line.id] ?? 0n)).over(line.quantity)),
    );
  return costBy((part) => {
    const left = aboveZero(all[part].minus(sum(gone.map(({ used }) => used[part]))));
    const weight =
      part === 'tax' && kept.tax.exceeds(0n)
        ? own.tax.over(kept.tax)
        : valueIn(units).over(valueIn(rest));
    return own[part].plus(left.minus(kept[part]).times(weight));
  });
}
