import { z } from 'zod';
import type { Customer } from '../../core/customers/customer.ts';
import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { type Balance, balanceOf } from '../../core/orders/balance.ts';
import { alternateCurrencyOf, ORDER_STATES, totalOf } from '../../core/orders/order.ts';
import type { Standing } from '../../core/orders/standing.ts';
import { isUnbookedImport } from '../../core/payments/tender.ts';
import { tenderView } from '../../core/payments/view.ts';
import type { Ref } from '../../core/ref.ts';
import type { RefundLimit } from '../../core/refunds/limit.ts';
import { audit } from '../../db/access/audit.ts';
import { openSession } from '../../db/access/sessions.ts';
import type { Db } from '../../db/client/connection.ts';
import { getCustomer, saveCustomer } from '../../db/customers/customers.ts';
import { getOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { putOrder } from '../../services/orders/put-order.ts';
import { releaseHold } from '../../services/orders/release-hold.ts';
import { checkScope, keyWith } from '../http/access.ts';
import { awaitOwnParts } from '../http/await-refund.ts';
import { NO_CONTENT, ok, type Route, route } from '../http/route.ts';
import { Email } from '../http/schemas.ts';
import { Address, OrderRequest } from './order-request.ts';
import { TenderResponse } from './payments.ts';

const PersonName = z.string().max(255).nullable().default(null);

const CustomerResponse = z
  .object({
    id: z.string(),
    email: z.string().nullable(),
    firstName: z.string().nullable(),
    lastName: z.string().nullable(),
    profile: z
      .looseObject({})
      .meta({ description: 'From your user system, if they have signed on.' }),
    erasedAt: z.string().nullable(),
    createdAt: z.string(),
  })
  .meta({ id: 'Customer' });

function customerView({
  merchantId: _,
  erasedAt,
  createdAt,
  ...customer
}: Customer): z.infer<typeof CustomerResponse> {
  return {
    ...customer,
    profile: { ...customer.profile },
    erasedAt: erasedAt?.toISOString() ?? null,
    createdAt: createdAt.toISOString(),
  };
}

const Figures = z.object({
  due: z.string().meta({ description: 'What a new payment can collect.' }),
  owed: z.string().meta({ description: 'Kept beyond the price. You must give it back.' }),
  authorized: z.string().meta({ description: 'Held or authorized, and not yet captured.' }),
  paid: z.string(),
  refunded: z.string(),
  reserved: z.string().meta({ description: 'Refunds in flight.' }),
  refundable: z.string(),
});

const OrderResponse = z
  .object({
    id: z.string(),
    state: z.enum(ORDER_STATES),
    siteId: z.string(),
    customerId: z.string().nullable(),
    currency: z.string(),
    lines: z.array(
      z.object({
        id: z.string(),
        name: z.string(),
        quantity: z.int(),
        unitPrice: z.string(),
        tax: z.string(),
        discount: z.string(),
        sku: z.string().nullable(),
      }),
    ),
    shipping: z.string(),
    tax: z.string(),
    discount: z.string(),
    pricesIncludeTax: z.boolean(),
    total: z.string(),
    price: z.string().meta({
      description: 'What the customer should end up paying: the total, less goodwill and returns.',
    }),
    ...Figures.shape,
    allowAlternateCurrency: z.boolean(),
    payShippingInSecondaryCurrency: z.boolean(),
    payTaxInSecondaryCurrency: z.boolean(),
    alternate: Figures.extend({
      currency: z.string(),
      rate: z.string().nullable(),
      shipping: z.string(),
      tax: z.string(),
    })
      .nullable()
      .meta({
        description:
          "The order's other currency. Its due and owed are the whole amounts, if paid in that.",
      }),
    tenders: z.array(
      z.object({
        ...TenderResponse.shape,
        paymentId: z.string().nullable(),
        refunded: z.string(),
        refundable: z.string(),
      }),
    ),
    hold: z
      .object({ code: z.string(), responseCode: z.string() })
      .nullable()
      .meta({ description: 'No capture is accepted until it is released.' }),
    shippingAddress: Address.nullable(),
    submittedAt: z.string().nullable(),
    createdAt: z.string(),
  })
  .meta({ id: 'Order' });
type OrderResponse = z.infer<typeof OrderResponse>;

function tenderViews(limit: RefundLimit): OrderResponse['tenders'] {
  return limit.tenders.map((tender) => ({
    ...tenderView(tender),
    paymentId: tender.paymentId,
    refunded: limit.totals(tender.amount.currency, tender.id).refunded.toString(),
    refundable: limit.left(tender.amount.currency, tender.id).toString(),
  }));
}

function figuresOf(
  currency: Currency,
  { due, owed }: Balance,
  limit: RefundLimit,
): z.infer<typeof Figures> {
  const { authorized, paid, refunded, reserved } = limit.totals(currency);
  return {
    due: due(currency).toString(),
    owed: owed(currency).toString(),
    authorized: authorized.toString(),
    paid: paid.toString(),
    refunded: refunded.toString(),
    reserved: reserved.toString(),
    refundable: limit.left(currency).toString(),
  };
}

function orderView(standing: Standing): OrderResponse {
  const { order, limit } = standing;
  const [balance, other] = [balanceOf(standing), alternateCurrencyOf(order)];
  return {
    id: order.id,
    state: order.state,
    siteId: order.siteId,
    customerId: order.customerId,
    currency: order.currency.code,
    lines: order.lines.map(({ id, name, quantity, unitPrice, tax, discount, sku }) => ({
      id,
      name,
      quantity,
      unitPrice: `${unitPrice}`,
      tax: `${tax}`,
      discount: `${discount}`,
      sku,
    })),
    shipping: order.shipping.toString(),
    tax: order.tax.toString(),
    discount: order.discount.toString(),
    pricesIncludeTax: order.pricesIncludeTax,
    total: totalOf(order).toString(),
    price: balance.price.toString(),
    ...figuresOf(order.currency, balance, limit),
    ...order.mixing,
    alternate: other
      ? {
          currency: other.code,
          rate: order.rate?.value ?? null,
          shipping: `${order.secondary?.shipping ?? Money.zero(other)}`,
          tax: `${order.secondary?.tax ?? Money.zero(other)}`,
          ...figuresOf(other, balance, limit),
        }
      : null,
    tenders: tenderViews(limit),
    hold: order.hold,
    shippingAddress: order.shippingAddress,
    submittedAt: order.submittedAt?.toISOString() ?? null,
    createdAt: order.createdAt.toISOString(),
  };
}

async function loadOrder(db: Db, ref: Ref): Promise<{ view: OrderResponse; booked: boolean }> {
  const order = await getOrder(db, ref);
  const standing = await loadStanding(db, order);
  const booked = !standing.limit.tenders.some((tender) => isUnbookedImport(order, tender));
  return { view: orderView(standing), booked };
}

export const orderRoutes: Route[] = [
  route({
    method: 'PUT',
    path: '/v1/customers/{id}',
    name: 'putCustomer',
    summary: 'Create or replace a customer',
    movesNoMoney: true,
    access: keyWith('orders'),
    body: z.strictObject({
      email: Email.nullable().default(null),
      firstName: PersonName,
      lastName: PersonName,
    }),
    response: CustomerResponse,
    async handle({ ref, body, commit, database }) {
      await commit((tx) => saveCustomer(tx, { ...ref, ...body }));
      return ok(customerView(await getCustomer(database, ref)));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/customers/{id}',
    name: 'getCustomer',
    summary: 'Read a customer',
    access: keyWith('read'),
    response: CustomerResponse,
    handle: async ({ ref, database }) => ok(customerView(await getCustomer(database, ref))),
  }),
  route({
    method: 'POST',
    path: '/v1/customers/{id}/tokens',
    name: 'createShopperToken',
    summary: 'Issue a token with which one shopper can use the Store API for 15 minutes',
    access: keyWith('orders'),
    response: z.object({ token: z.string(), expiresAt: z.string() }),
    statuses: [201],
    async handle({ ref, database, clock }) {
      const { merchantId, id: customerId } = await getCustomer(database, ref);
      const holder = { merchantId, audience: 'store', customerId } as const;
      const { token, expiresAt } = await openSession(database, holder, clock());
      return { status: 201, body: { token, expiresAt: expiresAt.toISOString() } };
    },
  }),
  route({
    method: 'PUT',
    path: '/v1/orders/{id}',
    name: 'putOrder',
    summary: 'Create or replace an order, or import one that was paid elsewhere',
    access: keyWith('orders'),
    body: OrderRequest,
    response: OrderResponse,
    statuses: [200, 202],
    async handle({ caller, ref, body, commit, outcome }) {
      if (body.refundExcess) checkScope(caller, 'refunds');
      const made = await commit(async (tx) => {
        const refundId = await putOrder(tx, ref, body);
        // These bear on money. The rest of an order is the customer's, and stays out of the log.
        if (body.tenders?.length)
          await audit(tx, caller, 'importTenders', ref.id, { tenders: body.tenders });
        if (refundId) await audit(tx, caller, 'refundExcess', refundId, { orderId: ref.id });
        return refundId;
      });
      if (made !== ref.id) await awaitOwnParts({ outcome }, { ...ref, id: made });
      const { view, booked } = await outcome(
        ref.id,
        (db) => loadOrder(db, ref),
        (order) => order.booked,
      );
      return { status: booked ? 200 : 202, body: view };
    },
  }),
  route({
    method: 'GET',
    path: '/v1/orders/{id}',
    name: 'getOrder',
    summary: 'Read an order, with what is paid and what can still be refunded',
    access: keyWith('read'),
    response: OrderResponse,
    handle: async ({ ref, database }) =>
      ok((await database.snapshot((db) => loadOrder(db, ref))).view),
  }),
  route({
    method: 'DELETE',
    path: '/v1/orders/{id}/hold',
    name: 'releaseOrderHold',
    summary: 'Release the hold that a refused authorization put on an order',
    access: keyWith('payments'),
    audited: true,
    async handle({ ref, commit }) {
      await commit((tx) => releaseHold(tx, ref));
      return NO_CONTENT;
    },
  }),
];
