/** What a plan needs of its source and of its first order. */

import { isPoints } from '../money/currency.ts';
import { type Order, totalOf } from '../orders/order.ts';
import { conflict, invalid } from '../refusal.ts';
import { checkFree, type Source } from '../sources/source.ts';
import type { Plan } from './plan.ts';
import { renewalOf } from './renewal.ts';

export function checkSource(source: Source, customerId: string | null): void {
  const field = 'sourceId';
  if (!source.reusable) {
    const message =
      source.state === 'cancelled'
        ? 'The source is cancelled. Give another.'
        : 'Save the source to the customer first.';
    throw conflict('source_not_reusable', message, { field });
  }
  if (customerId && source.customerId && source.customerId !== customerId)
    throw invalid('account_of_another_customer', 'The source is saved to another customer.', field);
  checkFree(source, field);
}

export function checkNotCanceled({ state }: Order): void {
  if (state === 'canceled')
    throw conflict('order_not_payable', 'The order is canceled.', { field: 'orderId' });
}

/** The order's currency is free to change while the plan has failed and nothing is paid. */
export function checkCurrency({ amounts, price }: Plan, { currency }: Order): void {
  const other = [...amounts, price].find((amount) => amount && !amount.isIn(currency));
  if (!other && !isPoints(currency)) return;
  const message = `The order is now in ${currency.code}, which the plan is not. Start a new plan.`;
  throw conflict('currency_mismatch', message, { field: 'orderId' });
}

export function checkCostsSomething(plan: Plan, first: Order): void {
  if (plan.kind !== 'membership') return;
  if (totalOf(renewalOf(plan, first, plan.createdAt)).isPositive()) return;
  const message =
    'The renewals would cost nothing. Give a price, or keep the discount off them with repeatDiscount.';
  throw invalid('invalid_request', message, 'price');
}
