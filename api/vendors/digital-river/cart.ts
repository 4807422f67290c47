/** A cart in Digital River's shape, and the order that it comes to. */
import { z } from 'zod';
import type { Market } from '../../../core/checkout/local-pricing.ts';
import { allocate } from '../../../core/money/allocate.ts';
import type { Currency } from '../../../core/money/currency.ts';
import { Exact, Money } from '../../../core/money/money.ts';
import { rounded } from '../../../core/money/rates.ts';
import { invalid } from '../../../core/refusal.ts';
import type { OrderInput } from '../../../services/orders/read-order.ts';
import { Amount, CountryCode, CurrencyCode, Email, Id, Name, Whole } from '../../http/schemas.ts';

const Discount = z
  .strictObject({
    amountOff: Amount.optional(),
    percentOff: Amount.refine(
      (text) => /^(100(\.0+)?|\d\d?(\.\d+)?)$/.test(text),
      'must be from 0 to 100',
    ).optional(),
  })
  .refine(
    ({ amountOff, percentOff }) => (amountOff === undefined) !== (percentOff === undefined),
    'needs amountOff or percentOff',
  )
  .optional();

const Item = z
  .object({
    skuId: Id.optional(),
    productDetails: z.object({ id: Id.optional(), name: Name.optional() }).optional(),
    price: Amount.optional(),
    aggregatePrice: Amount.optional(),
    quantity: Whole(1, 1_000_000).default(1),
    discount: Discount,
  })
  .refine(({ price, aggregatePrice }) => (price === undefined) !== (aggregatePrice === undefined), {
    path: ['price'],
    message: 'is required, unless aggregatePrice is given instead',
  });

const ShipTo = z.object({
  name: Name.optional(),
  email: Email.optional(),
  phone: Name.optional(),
  address: z
    .object({ line1: Name, line2: Name, city: Name, state: Name, postalCode: Name, country: Name })
    .partial()
    .default({}),
});

/** As the vendor's is, this is lenient: members for which we have no use are ignored. */
export const Cart = z.object({
  currency: CurrencyCode,
  shoppingCountry: CountryCode.optional().meta({
    description: 'Has the prices converted by your local pricing.',
  }),
  items: z.array(Item).min(1).max(500),
  customerId: Id.optional(),
  siteId: Id.optional(),
  shipTo: ShipTo.optional(),
  discount: Discount,
  shippingDiscount: Discount,
  tax: Amount.optional().meta({
    description: 'In the currency of the checkout. We calculate none.',
  }),
});
export type Cart = z.infer<typeof Cart>;

export function orderFor(
  cart: Cart,
  shippingText: string,
  currency: Currency,
  market: Market | undefined,
): OrderInput {
  const priceOf = (text: string, field: string): Money =>
    market
      ? market.convert(Money.parse(text, market.from, field))
      : Money.parse(text, currency, field);
  const off = (discount: z.infer<typeof Discount>, whole: Money, at: string): Money => {
    if (discount?.amountOff === undefined)
      return rounded(
        whole.minor.times(new Exact(discount?.percentOff ?? 0)).div(100),
        whole.currency,
        'refunded',
      );
    if (market)
      throw invalid(
        'invalid_request',
        'With local pricing, a discount must be a percentOff.',
        `${at}.amountOff`,
      );
    return Money.min(whole, Money.parse(discount.amountOff, whole.currency, `${at}.amountOff`));
  };
  const items = cart.items.map((item, index) => {
    const { price, aggregatePrice = '', quantity } = item;
    const at = `items[${index}]`;
    const value =
      price === undefined
        ? priceOf(aggregatePrice, `${at}.aggregatePrice`)
        : priceOf(price, `${at}.price`).times(quantity);
    const name =
      item.productDetails?.name ?? item.skuId ?? item.productDetails?.id ?? `Item ${index + 1}`;
    const discount = off(item.discount, value, `${at}.discount`);
    const whole = { id: `${index + 1}`, name, quantity, sku: item.skuId };
    return { net: value.minus(discount), lines: linesOf(whole, value, discount) };
  });
  const net = Money.sum(
    items.map((item) => item.net),
    currency,
  );
  const shipping = priceOf(shippingText, 'options.shippingMethods[0].amount');
  return {
    currency: currency.code,
    state: 'draft',
    customerId: cart.customerId,
    siteId: cart.siteId,
    lines: items.flatMap(({ lines }) => lines),
    shipping: shipping.minus(off(cart.shippingDiscount, shipping, 'shippingDiscount')).toString(),
    tax: cart.tax ?? '0',
    discount: off(cart.discount, net, 'discount').toString(),
    shippingAddress: cart.shipTo && addressOf(cart.shipTo),
  };
}

/** A price for the lot that its units cannot share equally makes two lines, a minor unit apart. */
function linesOf(
  item: Pick<OrderInput['lines'][number], 'id' | 'name' | 'quantity' | 'sku'>,
  value: Money,
  discount: Money,
): OrderInput['lines'] {
  const dearer = value.minor.mod(item.quantity).toNumber();
  const unit = value.minor.divToInt(item.quantity);
  const lots = [
    { id: item.id, quantity: item.quantity - dearer, price: unit },
    { id: `${item.id}b`, quantity: dearer, price: unit.plus(1) },
  ].filter(({ quantity }) => quantity > 0);
  const worths = lots.map(({ price, quantity }) => price.times(quantity));
  const discounts = discount.isZero() ? [] : allocate(discount, worths);
  return lots.map(({ price, ...lot }, index) => ({
    ...item,
    ...lot,
    unitPrice: Money.fromMinor(price, value.currency).toString(),
    discount: discounts[index]?.toString(),
  }));
}

function addressOf({
  name,
  address: { state, ...address },
  ...contact
}: z.infer<typeof ShipTo>): OrderInput['shippingAddress'] {
  return { lastName: name, ...contact, ...address, region: state };
}
