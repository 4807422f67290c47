import { z } from 'zod';
import { REFUND_TYPES, type RefundType } from '../../../core/appeasements/appeasement.ts';
import {
  allowsOtherAccount,
  type PayingOrder,
  refundTypeFor,
} from '../../../core/appeasements/rules.ts';
import { jsonNumber } from '../../../core/json.ts';
import { Money } from '../../../core/money/money.ts';
import { type Tender, uncaptured } from '../../../core/payments/tender.ts';
import { newId } from '../../../db/ids.ts';
import { getOrder } from '../../../db/orders/orders.ts';
import { loadLimit } from '../../../db/refunds/refunds.ts';
import { checkOrderAndSite } from '../../../services/appeasements/check-order-and-site.ts';
import { pointsRateOf } from '../../../services/orders/find-rate.ts';
import { ok, type Route, route } from '../../http/route.ts';
import { Id, NumberResponse } from '../../http/schemas.ts';
import { staff } from './access.ts';
import { rewordAppeasementRefusal } from './refusals.ts';
import { Links, links } from './shapes.ts';

const Option = z.object({
  id: z.string(),
  paymentGroupId: z.string().nullable(),
  refundType: z.enum(REFUND_TYPES),
  refundTypes: z
    .array(z.enum(REFUND_TYPES))
    .meta({ description: 'Every type that this payment group allows.' }),
  amount: z.literal(0),
  maximumRefundAmount: NumberResponse.nullable(),
  currencyCode: z.string().nullable(),
  state: z.literal('INCOMPLETE'),
});
type Option = z.infer<typeof Option>;

function option(
  paymentGroupId: string | null,
  types: [RefundType, ...RefundType[]],
  maximum: Money | null,
): Option {
  return {
    id: newId('apr'),
    paymentGroupId,
    refundType: types[0],
    refundTypes: [...new Set(types)],
    amount: 0,
    maximumRefundAmount: maximum && jsonNumber(maximum),
    currencyCode: maximum?.currency.code ?? null,
    state: 'INCOMPLETE',
  };
}

function optionFor({ order, limit, pointsRate }: PayingOrder, tender: Tender): Option {
  const type = refundTypeFor(tender);
  const maximum = limit.left(
    tender.amount.currency,
    tender.id,
    type === 'externalRefund' ? 'authorized' : 'paid',
  );
  const points: RefundType[] = pointsRate ? ['customCurrencyPaymentGroup'] : [];
  const accounts: RefundType[] = allowsOtherAccount(order, tender)
    ? ['storeCredit', ...points]
    : [];
  return option(tender.id, [type, ...accounts, 'externalRefund'], maximum);
}

export const initiateRoute: Route = route({
  method: 'POST',
  path: '/ccagent/v1/appeasements/initiate',
  name: 'initiateAppeasement',
  summary: 'See the refund types, and the most that each payment group can give back',
  access: staff('agent'),
  body: z.object({ orderId: Id.nullish() }),
  response: z.object({
    orderId: z.string().nullable(),
    appeasementRefunds: z.array(Option),
    links: Links,
  }),
  async handle({ caller, body: { orderId = null }, database, url }) {
    const answer = (appeasementRefunds: Option[]) =>
      ok({ orderId, appeasementRefunds, links: links(url) });
    if (orderId === null) return answer([option(null, ['externalRefund', 'coupon'], null)]);
    return database.transaction(async (tx) => {
      const order = await getOrder(tx, { merchantId: caller.merchantId, id: orderId }, 'orderId');
      await checkOrderAndSite(tx, caller, { order }, order).catch(rewordAppeasementRefusal);
      const limit = await loadLimit(tx, order);
      const paying = limit.tenders.filter((tender) =>
        tender.captured.plus(uncaptured(tender)).isPositive(),
      );
      if (paying.length === 0)
        return answer([option(null, ['externalRefund', 'coupon'], Money.zero(order.currency))]);
      const pointsRate = await pointsRateOf(tx, order);
      return answer(paying.map((tender) => optionFor({ order, limit, pointsRate }, tender)));
    });
  },
});
