import type { Currency } from './currency.ts';
import { Money } from './money.ts';
import { conflict, invalid } from './refusal.ts';

export const ORDER_STATES = ['draft', 'submitted', 'fulfilled', 'closed', 'canceled'] as const;
export type OrderState = (typeof ORDER_STATES)[number];

export interface OrderLine {
  id: string;
  name: string;
  quantity: number;
  unitPrice: Money;
}

export interface Address {
  firstName?: string;
  lastName?: string;
  email?: string;
  phone?: string;
  line1?: string;
  line2?: string;
  city?: string;
  region?: string;
  postalCode?: string;
  country?: string;
}

export interface Order {
  merchantId: string;
  id: string;
  siteId: string;
  customerId: string | null;
  state: OrderState;
  currency: Currency;
  lines: OrderLine[];
  shipping: Money;
  tax: Money;
  discount: Money;
  shippingAddress: Address | null;
  /** A mark beside the state: a processor's answer needs looking into before anything ships. */
  hold: { code: string; responseCode: string } | null;
  /** When the order first left the draft state. The remorse period runs from here. */
  submittedAt: Date | null;
  createdAt: Date;
}

export function lineValue(line: OrderLine): Money {
  return line.unitPrice.times(line.quantity);
}

export function subtotalOf(order: Order): Money {
  return Money.sum(order.lines.map(lineValue), order.currency);
}

export function totalOf(order: Order): Money {
  return subtotalOf(order).plus(order.shipping).plus(order.tax).minus(order.discount);
}

export function checkOrder(order: Order): void {
  const total = totalOf(order);
  if (total.isNegative()) {
    throw invalid('invalid_amount', 'discount is more than the order is worth.', 'discount');
  }
  // Amounts that are each in range can still add up to one that is not.
  Money.parse(total.toString(), order.currency, 'total');
}

/** For an order with money on it. `covered` is what its payments hold or have taken. */
export function checkEdit(before: Order, after: Order, covered: Money): void {
  const frozen = (field: string): Error =>
    conflict('order_has_money', `${field} cannot change once money is held or paid.`, { field });
  if (before.currency.code !== after.currency.code) throw frozen('currency');
  if (before.customerId !== after.customerId) throw frozen('customerId');
  if (covered.exceeds(totalOf(after))) {
    throw conflict(
      'order_below_paid',
      `The total of ${totalOf(after).describe()} is below the ${covered.describe()} held or paid.`,
      { field: 'lines', details: { minimumTotal: covered.toString() } },
    );
  }
}
