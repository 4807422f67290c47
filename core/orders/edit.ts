/** What may change on an order that has a past. */

import { describeAll, Exact, Money } from '../money/money.ts';
import { removedBy } from '../refunds/breakdown.ts';
import { conflict } from '../refusal.ts';
import { hasStarted, type Return } from '../returns/return.ts';
import { chargedOn, returnableQuantity, usedBy } from '../returns/shares.ts';
import { balanceOf } from './balance.ts';
import { claimsOn, currenciesOf } from './due.ts';
import { type Order, totalOf } from './order.ts';
import type { Standing } from './standing.ts';
import { withoutLapsedWriteOffs } from './write-off.ts';

/** What hangs on an order beside its money and its returns. */
export interface Dependents {
  hasActivePlan: boolean;
  /** An open checkout has credit or a balance on it, in the order's present currency. */
  hasCheckoutFunds: boolean;
}

export function hasMoney({ payments, limit: { tenders } }: Standing): boolean {
  return (
    claimsOn(payments, tenders).some((claim) => claim.isPositive()) ||
    tenders.some(({ imported, captured }) => imported || captured.isPositive())
  );
}

export function checkEdit(standing: Standing, after: Order, dependents: Dependents): void {
  const { order: before, returns } = standing;
  const freeze = (field: string, reasons: Record<string, boolean>): void => {
    if (hasMoney(standing))
      throw conflict('order_has_money', `${field} cannot change once money is held or paid.`, {
        field,
      });
    const [reason] = Object.entries(reasons).find(([, holds]) => holds) ?? [];
    if (reason)
      throw conflict('order_in_use', `${field} cannot change while the order has ${reason}.`, {
        field,
      });
  };
  const plan = { 'an active plan': dependents.hasActivePlan };
  if (before.currency.code !== after.currency.code)
    freeze('currency', {
      ...plan,
      'a return': returns.length > 0,
      'a checkout with credit on it': dependents.hasCheckoutFunds,
    });
  if (before.customerId !== after.customerId) freeze('customerId', plan);
  checkReturned(before, after, returns);
}

function checkReturned(before: Order, after: Order, returns: readonly Return[]): void {
  const refuse = (why: string, field: string): Error => conflict('line_returned', why, { field });
  const returned = before.lines.filter((line) => returnableQuantity(line, returns) < line.quantity);
  for (const line of returned) {
    const now = after.lines.find(({ id }) => id === line.id);
    const isSame =
      now?.quantity === line.quantity &&
      (['unitPrice', 'tax', 'discount'] as const).every((name) => now[name].equals(line[name]));
    if (!isSame)
      throw refuse(`The line "${line.id}" is in a return, so it cannot change.`, 'lines');
  }
  if (returned.length === 0) return;
  if (before.pricesIncludeTax !== after.pricesIncludeTax)
    throw refuse('pricesIncludeTax cannot change once a line is in a return.', 'pricesIncludeTax');
  const [was, is, used] = [chargedOn(before), chargedOn(after), usedBy(before, returns)];
  for (const name of ['shipping', 'tax', 'discount'] as const) {
    if (was[name].exceeds(is[name]) && used[name].exceeds(is[name]))
      throw refuse(
        `Returns have used ${used[name].describe()} of the ${name}, so it cannot fall below that.`,
        name,
      );
  }
  // The other lines' own discounts are theirs, and cannot stand in for the order's.
  const started = returns.filter(hasStarted);
  const own = before.lines.map((line) =>
    line.discount.minor.times(line.quantity - returnableQuantity(line, started)).div(line.quantity),
  );
  const shared = Money.fromMinor(
    used.discount.minor.minus(Exact.sum(0, ...own)).floor(),
    before.currency,
  );
  if (before.discount.exceeds(after.discount) && shared.exceeds(after.discount))
    throw refuse(
      `Returns have used ${shared.describe()} of the discount, so it cannot fall below that.`,
      'discount',
    );
}

/**
 * What to refund along with an edit, in the currencies in which it can go back. Without `refundExcess`,
 * only cancelling may leave the customer owed more than before.
 */
export function excessOf(standing: Standing, after: Order, refundExcess: boolean): Money[] {
  const [was, is] = [balanceOf(standing), balanceOf({ ...standing, order: after })];
  if (after.state === 'canceled') return refundExcess ? is.toRepay : [];
  const rise = is.toRepay
    .map((amount) => amount.minus(Money.sumIn(was.toRepay, amount.currency)))
    .filter((amount) => amount.isPositive());
  if (refundExcess || rise.length === 0) return rise;
  const more = is.owed(after.currency).minus(was.owed(after.currency));
  throw conflict(
    'order_below_paid',
    `With a total of ${totalOf(after).describe()}, ${describeAll(rise)} would be owed to the customer. Refund it first, or send refundExcess: true.`,
    { field: 'lines', details: { minimumTotal: totalOf(after).plus(more).toString() } },
  );
}

/** The order as it is stored after an edit. */
export function edited(standing: Standing, after: Order): Order {
  if (!hasMoney(standing)) return after;
  if (!totalOf(after).exceeds(totalOf(standing.order)))
    return { ...after, removed: removedBy(standing, after) };
  return withoutLapsedWriteOffs({ ...standing, order: after });
}

/**
 * What an edit adds to an order that cannot be collected. A refund for what was dropped makes nothing
 * due again, so it turns into goodwill as far as the total rises again.
 */
export function notCollectableAfter(standing: Standing, after: Order): Money[] {
  const [was, is] = [balanceOf(standing), balanceOf({ ...standing, order: after })];
  return currenciesOf(after)
    .map((currency) => is.unchargedRefunds(currency).minus(was.unchargedRefunds(currency)))
    .filter((amount) => amount.isPositive());
}
