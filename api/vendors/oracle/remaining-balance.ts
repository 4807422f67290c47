import { z } from 'zod';
import { jsonNumber } from '../../../core/json.ts';
import { isPoints } from '../../../core/money/currency.ts';
import { Money } from '../../../core/money/money.ts';
import { checkFits, dueOn } from '../../../core/orders/due.ts';
import { alternateCurrencyOf, moneyOnlyOf } from '../../../core/orders/order.ts';
import { type Tender, uncaptured } from '../../../core/payments/tender.ts';
import { conflict, invalid, notFound } from '../../../core/refusal.ts';
import type { Db } from '../../../db/client/connection.ts';
import { getOrder } from '../../../db/orders/orders.ts';
import { tendersOfOrder } from '../../../db/payments/tenders.ts';
import { getCurrency } from '../../../db/settings/currencies.ts';
import { payableIn } from '../../../services/orders/find-rate.ts';
import { loadClaims } from '../../../services/orders/load-due.ts';
import { keyWith } from '../../http/access.ts';
import { type Access, ok, type Principal, type Route, route } from '../../http/route.ts';
import { Amount, CurrencyCode, Id, NumberResponse } from '../../http/schemas.ts';
import { shopper, staff } from './access.ts';
import { orderStateOf, PAYMENT_STATES, paymentMethodOf } from './order-view.ts';
import { Links, links } from './shapes.ts';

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
  if (!stored.mixing.allowAlternateCurrency)
    throw conflict(
      'alternate_currency_not_allowed',
      'The order does not have allowAlternateCurrency.',
    );
  const field = 'alternateCurrencyCode';
  const code = question.alternateCurrencyCode;
  const other = code ? await getCurrency(db, merchantId, code, field) : alternateCurrencyOf(stored);
  if (!other || other.code === stored.currency.code)
    throw invalid('currency_mismatch', `${field} must name the order's other currency.`, field);
  const tenders = await tendersOfOrder(db, stored);
  const order = await payableIn(db, stored, tenders, other, field);
  const amount = Money.parse(question.amount ?? '0', order.currency, 'amount');
  const alternate = Money.parse(
    question.alternateCurrencyAmount ?? '0',
    other,
    'alternateCurrencyAmount',
  );
  const claims = await loadClaims(db, order, tenders);
  const due = dueOn(order, claims);
  checkFits(due, [amount, alternate], order.currency);
  const money = isPoints(other) ? order.currency : other;
  const moneyOnly = moneyOnlyOf(order).minus(Money.sumIn([...claims, amount, alternate], money));
  const inOther = printed(due(other, [amount, alternate]));
  const { secondary, mixing } = order;
  return {
    orderId: order.id,
    state,
    currencyCode: order.currency.code,
    alternateCurrencyCode: other.code,
    exchangeRate: order.rate?.value ?? null,
    amount: jsonNumber(amount),
    alternateCurrencyAmount: jsonNumber(alternate),
    amountRemaining: printed(due(order.currency, [amount, alternate])),
    alternateCurrencyAmountRemaining: inOther,
    alternateAmountRemaining: inOther,
    minimumMonetaryCurrencyAmountRemaining: printed(moneyOnly.atLeastZero()),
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
