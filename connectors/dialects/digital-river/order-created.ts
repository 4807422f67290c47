/** The `checkout_session.order.created` event, in Digital River's shape. */
import type { Checkout } from '../../../core/checkout/session.ts';
import { jsonNumber } from '../../../core/json.ts';
import {
  discountOf,
  lineValue,
  type Order,
  subtotalOf,
  taxOf,
  totalOf,
} from '../../../core/orders/order.ts';
import type { Payment } from '../../../core/payments/payment.ts';
import type { Tender } from '../../../core/payments/tender.ts';

export const ORDER_CREATED = 'checkout_session.order.created';

/** `amount` is what the tender paid, which is what the merchant takes off a line of credit. */
function sourceOf(checkout: Checkout, payment: Payment, tender: Tender): object {
  const type = tender.type === 'card' ? 'creditCard' : tender.type;
  return {
    id: tender.sourceId ?? tender.id,
    createdTime: payment.createdAt.toISOString(),
    type,
    currency: tender.amount.currency.code,
    amount: jsonNumber(tender.amount),
    ...(type === 'customerCredit' && {
      reusable: false,
      state: 'consumed',
      upstreamId: checkout.credits.find(({ sourceId }) => sourceId === tender.sourceId)?.upstreamId,
    }),
    [type]: {},
  };
}

/** With no payment, `sources` is there and empty, for a receiver that goes through it. */
export function orderCreated(checkout: Checkout, order: Order, payment?: Payment): object {
  const sources = payment?.tenders
    .filter(({ amount }) => amount.isPositive())
    .map((tender) => sourceOf(checkout, payment, tender));
  return {
    object: {
      id: order.id,
      checkoutId: checkout.id,
      checkoutSessionId: checkout.id,
      upstreamId: checkout.upstreamId,
      createdTime: order.createdAt.toISOString(),
      customerId: order.customerId,
      email: checkout.email,
      currency: order.currency.code,
      items: order.lines.map((line) => ({
        id: line.id,
        name: line.name,
        sku: line.sku,
        quantity: line.quantity,
        amount: jsonNumber(lineValue(line)),
        discount: jsonNumber(line.discount),
        tax: jsonNumber(line.tax),
      })),
      subtotal: jsonNumber(subtotalOf(order)),
      totalDiscount: jsonNumber(discountOf(order)),
      totalShipping: jsonNumber(order.shipping),
      totalTax: jsonNumber(taxOf(order)),
      pricesIncludeTax: order.pricesIncludeTax,
      totalAmount: jsonNumber(totalOf(order)),
      ...(order.secondary && {
        secondaryCurrency: order.secondary.tax.currency.code,
        secondaryCurrencyShipping: jsonNumber(order.secondary.shipping),
        secondaryCurrencyTax: jsonNumber(order.secondary.tax),
      }),
      pricingFormat: checkout.format,
      metadata: (payment ?? checkout.terms).metadata,
      payment: { id: payment?.id ?? null, sources: sources ?? [] },
    },
  };
}
