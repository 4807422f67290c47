/** The order that a membership makes for each period after the first. */

import { allocate } from '../money/allocate.ts';
import { Money } from '../money/money.ts';
import { lineValue, type Order } from '../orders/order.ts';
import { required } from '../refusal.ts';
import { nextIndexOf, type Plan } from './plan.ts';

type Pricing = Pick<Order, 'lines' | 'shipping' | 'tax' | 'discount' | 'pricesIncludeTax'>;

export function renewalIdOf(plan: Plan): string {
  return `${plan.id}-${nextIndexOf(plan) + 1}`;
}

/**
 * Follows the first order as that is now. Each field is named, so that nothing which belongs to that
 * order alone comes along, such as its hold, its write-offs or the rate at which points paid for it.
 */
export function renewalOf(plan: Plan, first: Order, now: Date): Order {
  return {
    merchantId: first.merchantId,
    id: renewalIdOf(plan),
    siteId: first.siteId,
    customerId: first.customerId,
    state: 'submitted',
    currency: first.currency,
    ...pricingOf(plan, first),
    mixing: first.mixing,
    rate: null,
    secondary: null,
    shippingAddress: first.shippingAddress,
    hold: null,
    writtenOff: [],
    removed: null,
    submittedAt: now,
    createdAt: now,
  };
}

export function pricingOf({ price, repeatDiscount }: Plan, first: Order): Pricing {
  if (price) return pricedAt(first, price);
  const { lines, shipping, tax, discount, pricesIncludeTax } = repeatDiscount
    ? first
    : withoutDiscounts(first);
  return { lines, shipping, tax, discount, pricesIncludeTax };
}

function withoutDiscounts(order: Order): Order {
  const discount = Money.zero(order.currency);
  return { ...order, discount, lines: order.lines.map((line) => ({ ...line, discount })) };
}

/** Shipping stays as it is. Goods and tax share the rest as they did, which keeps the rate of tax. */
function pricedAt(first: Order, price: Money): Pricing {
  const { currency, pricesIncludeTax } = first;
  const model = goodsOf(first).isPositive() ? first : withoutDiscounts(first);
  const shipping = Money.min(model.shipping, price);
  const rest = price.minus(shipping);
  const taxes = [model.tax, ...model.lines.map(({ tax }) => tax)];
  const included = Money.sum(pricesIncludeTax ? taxes : [], currency);
  const [net, tax, ...lineTaxes] = shared(rest, [goodsOf(model).minus(included), ...taxes]);
  const values = shared(
    pricesIncludeTax ? rest : required(net, 'goods'),
    model.lines.map((line) => lineValue(line).minus(line.discount)),
  );
  const lines = model.lines.map((line, index) => {
    const value = required(values[index], 'value');
    // What does not divide among the units is rounded up, and taken off again as a discount.
    const unitPrice = Money.fromMinor(value.minor.div(line.quantity).ceil(), currency);
    const discount = unitPrice.times(line.quantity).minus(value);
    return { ...line, unitPrice, discount, tax: required(lineTaxes[index], 'tax') };
  });
  const discount = Money.zero(currency);
  return { lines, shipping, tax: required(tax, 'tax'), discount, pricesIncludeTax };
}

function goodsOf({ lines, discount, currency }: Order): Money {
  const values = lines.map((line) => lineValue(line).minus(line.discount));
  return Money.sum(values, currency).minus(discount);
}

/** In proportion to the parts. If they are all nothing, the first takes it all. */
function shared(amount: Money, parts: readonly Money[]): Money[] {
  const weights = parts.some((part) => part.isPositive())
    ? parts.map((part) => part.atLeastZero().minor)
    : parts.map((_, index) => (index === 0 ? 1 : 0));
  return allocate(amount, weights);
}
