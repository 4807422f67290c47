import { z } from 'zod';
import { REFUND_TYPES } from '../../../core/appeasements/appeasement.ts';
import type { RefundOption } from '../../../core/appeasements/refund-options.ts';
import { jsonNumber } from '../../../core/json.ts';
import { newId } from '../../../db/ids.ts';
import { loadRefundOptions } from '../../../services/appeasements/load-refund-options.ts';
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

function optionView({ tenderId, types, maximum }: RefundOption): Option {
  return {
    id: newId('apr'),
    paymentGroupId: tenderId,
    refundType: types[0],
    refundTypes: types,
    amount: 0,
    maximumRefundAmount: maximum && jsonNumber(maximum),
    currencyCode: maximum?.currency.code ?? null,
    state: 'INCOMPLETE',
  };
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
    const options = await loadRefundOptions(database, caller, orderId).catch(
      rewordAppeasementRefusal,
    );
    return ok({ orderId, appeasementRefunds: options.map(optionView), links: links(url) });
  },
});
