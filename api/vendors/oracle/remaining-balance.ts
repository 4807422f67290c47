import { z } from 'zod';
import { jsonNumber } from '../../../core/json.ts';
import type { Money } from '../../../core/money/money.ts';
import { type Tender, uncaptured } from '../../../core/payments/tender.ts';
import { conflict, notFound } from '../../../core/refusal.ts';
import type { Db } from '../../../db/client/connection.ts';
import { getOrder } from '../../../db/orders/orders.ts';
import { calculateRemainder } from '../../../services/orders/calculate-remainder.ts';
import { keyWith } from '../../http/access.ts';
import { type Access, ok, type Principal, type Route, route } from '../../http/route.ts';
import { Amount, CurrencyCode, Id, NumberResponse } from '../../http/schemas.ts';
import { shopper, staff } from './access.ts';
import { orderStateOf, PAYMENT_STATES, paymentMethodOf } from './order-view.ts';
import { Links, links } from './shapes.ts';

/** The vendor calculates only for an order in one of these states of its own. */
const OPEN_STATES = ['BEING_AMENDED', 'INCOMPLETE', 'PENDING_PAYMENT', 'QUOTED'];

const Question = z.strictObject({
  orderId: Id,
  amount: Amount.nullish(),
  alternateCurrencyAmount: Amount.nullish(),
  alternateCurrencyCode: z.union([CurrencyCode, z.literal('')]).nullish(),
});

const Balance = z.object({
  orderId: z.string(),
  state: z.string(),
  currencyCode: z.string(),
  alternateCurrencyCode: z.string(),
  exchangeRate: z.string().nullable(),
  amount: NumberResponse,
  alternateCurrencyAmount: NumberResponse,
  amountRemaining: z.string(),
  alternateCurrencyAmountRemaining: z.string(),
  alternateAmountRemaining: z
    .string()
    .meta({ description: "The same, under the vendor's other name." }),
  minimumMonetaryCurrencyAmountRemaining: z.string(),
  payShippingInSecondaryCurrency: z.boolean(),
  payTaxInSecondaryCurrency: z.boolean(),
  secondaryCurrencyShippingAmount: NumberResponse.nullable(),
  secondaryCurrencyTaxAmount: NumberResponse.nullable(),
  payments: z.array(z.looseObject({ paymentGroupId: z.string() })),
});

/** The vendor prints "20.0" and "746.0": no trailing zeros, but always one decimal. */
function printed(amount: Money): string {
  const [whole, fraction = ''] = amount.toString().split('.');
  return `${whole}.${fraction.replace(/0+$/, '') || '0'}`;
}

function paymentOf(tender: Tender): { paymentGroupId: string } {
  const details = {
    amount: jsonNumber(tender.amount),
    amountAuthorized: jsonNumber(tender.captured.plus(uncaptured(tender))),
    currencyCode: tender.amount.currency.code,
    paymentMethod: paymentMethodOf(tender),
    paymentState: PAYMENT_STATES[tender.state],
    type: tender.type === 'points' ? 'loyaltyPoints' : tender.type,
    isAmountRemaining: tender.requested === null,
  };
  return { paymentGroupId: tender.id, ...details };
}

async function remainingBalance(
  db: Db,
  { merchantId, customerId }: Principal,
  question: z.infer<typeof Question>,
): Promise<z.infer<typeof Balance>> {
  const stored = await getOrder(db, { merchantId, id: question.orderId }, 'orderId');
  if (customerId && stored.customerId !== customerId) throw notFound('order', stored.id, 'orderId');
  const state = await orderStateOf(db, stored);
  if (!OPEN_STATES.includes(state))
    throw conflict(
      'order_not_payable',
      `The order is ${state}; it must be ${OPEN_STATES.join(', ')}.`,
    );
  const { order, tenders, amount, alternate, remaining } = await calculateRemainder(
    db,
    stored,
    question,
  );
  const inOther = printed(remaining.inAlternate);
  const { secondary, mixing } = order;
  return {
    orderId: order.id,
    state,
    currencyCode: order.currency.code,
    alternateCurrencyCode: alternate.currency.code,
    exchangeRate: order.rate?.value ?? null,
    amount: jsonNumber(amount),
    alternateCurrencyAmount: jsonNumber(alternate),
    amountRemaining: printed(remaining.inOwn),
    alternateCurrencyAmountRemaining: inOther,
    alternateAmountRemaining: inOther,
    minimumMonetaryCurrencyAmountRemaining: printed(remaining.moneyOnly),
    payShippingInSecondaryCurrency: mixing.payShippingInSecondaryCurrency,
    payTaxInSecondaryCurrency: mixing.payTaxInSecondaryCurrency,
    secondaryCurrencyShippingAmount: secondary && jsonNumber(secondary.shipping),
    secondaryCurrencyTaxAmount: secondary && jsonNumber(secondary.tax),
    payments: tenders.map(paymentOf),
  };
}

function routeAt(prefix: string, name: string, access: Access<Principal>): Route {
  return route({
    method: 'POST',
    path: `${prefix}/v1/payment/calculateRemainingBalance`,
    name: `${name}CalculateRemainingBalance`,
    summary: 'See what these amounts would leave to pay, in points and in money',
    access,
    body: Question,
    response: Balance.extend({ links: Links }),
    async handle({ caller, body, database, url }) {
      const balance = await database.snapshot((db) => remainingBalance(db, caller, body));
      return ok({ ...balance, links: links(url) });
    },
  });
}

export const remainingBalanceRoutes = {
  agent: routeAt('/ccagent', 'agent', staff('agent')),
  store: routeAt('/ccstore', 'store', shopper),
  merchant: routeAt('', 'merchant', keyWith('read')),
};
