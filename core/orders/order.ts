import { type Currency, isPoints } from '../money/currency.ts';
import { Money } from '../money/money.ts';
import type { Rate } from '../money/rates.ts';
import type { Breakdown } from '../refunds/refund.ts';
import { invalid } from '../refusal.ts';

export const ORDER_STATES = [
  'draft',
  'quoted',
  'submitted',
  'amending',
  'fulfilled',
  'closed',
  'canceled',
] as const;
export type OrderState = (typeof ORDER_STATES)[number];

export interface OrderLine {
  id: string;
  name: string;
  quantity: number;
  unitPrice: Money;
  /** These two are for the whole line. */
  tax: Money;
  discount: Money;
  sku: string | null;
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

/** How points and money may share an order. It is copied from the site when the order is created. */
export interface Mixing {
  allowAlternateCurrency: boolean;
  payShippingInSecondaryCurrency: boolean;
  payTaxInSecondaryCurrency: boolean;
}

export interface WriteOff {
  /** The return whose refund had failed. Null for what an edit or cancelling left owed. */
  returnId: string | null;
  amount: Money;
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
  /** These two come on top of the lines' own. */
  tax: Money;
  discount: Money;
  /** Whether the tax is a part of the prices, and so is shown and not added. */
  pricesIncludeTax: boolean;
  /** What was owed to the customer, and an operator has recorded as not to be paid. */
  writtenOff: WriteOff[];
  /** What edits have taken off the order after it was paid, if anything. */
  removed: Breakdown | null;
  mixing: Mixing;
  /** From the order's currency to its other one. It serves all of the order's refunds too. */
  rate: Rate | null;
  /** On a points order that takes money: what is charged in money, beside the total. */
  secondary: { shipping: Money; tax: Money } | null;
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

export function discountOf({ lines, discount, currency }: Order): Money {
  return Money.sum([discount, ...lines.map((line) => line.discount)], currency);
}

export function taxOf({ lines, tax, currency }: Order): Money {
  return Money.sum([tax, ...lines.map((line) => line.tax)], currency);
}

export function totalOf(order: Order): Money {
  const total = subtotalOf(order).minus(discountOf(order)).plus(order.shipping);
  return order.pricesIncludeTax ? total : total.plus(taxOf(order));
}

export function checkOrder(order: Order): void {
  for (const [index, line] of order.lines.entries()) {
    const refuse = (name: string): Error =>
      invalid(
        'invalid_amount',
        `lines[${index}].${name} is more than the line is worth.`,
        `lines[${index}].${name}`,
      );
    if (line.discount.exceeds(lineValue(line))) throw refuse('discount');
    if (order.pricesIncludeTax && line.tax.exceeds(lineValue(line).minus(line.discount)))
      throw refuse('tax');
  }
  const total = totalOf(order);
  if (total.isNegative()) {
    throw invalid('invalid_amount', 'discount is more than the order is worth.', 'discount');
  }
  if (order.pricesIncludeTax && taxOf(order).exceeds(total))
    throw invalid('invalid_amount', 'tax is more than the total that includes it.', 'tax');
  // Amounts that are each in range can still add up to one that is not.
  Money.parse(total.toString(), order.currency, 'total');
}

/** Whether the customer has yet to place it. */
export function isUnplaced({ state }: Pick<Order, 'state'>): boolean {
  return state === 'draft' || state === 'quoted';
}

export function alternateCurrencyOf({ rate, secondary }: Order): Currency | undefined {
  return rate?.target ?? secondary?.tax.currency;
}

/** The currency in which a card pays it. */
export function moneyCurrencyOf({ currency, secondary }: Order, field: string): Currency {
  if (!isPoints(currency)) return currency;
  if (secondary) return secondary.tax.currency;
  throw invalid('currency_mismatch', `Money cannot pay this order in ${currency.code}.`, field);
}

/** The shipping and tax that points cannot pay. */
export function moneyOnlyOf(order: Order): Money {
  const { secondary, mixing, currency } = order;
  if (secondary) return secondary.shipping.plus(secondary.tax);
  const shipping = mixing.payShippingInSecondaryCurrency ? [order.shipping] : [];
  const tax = mixing.payTaxInSecondaryCurrency ? [taxOf(order)] : [];
  return Money.min(totalOf(order), Money.sum([...shipping, ...tax], currency));
}

export const NO_MIXING: Mixing = {
  allowAlternateCurrency: false,
  payShippingInSecondaryCurrency: false,
  payTaxInSecondaryCurrency: false,
};
