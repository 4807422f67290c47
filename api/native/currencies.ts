import { z } from 'zod';
import type { Rate } from '../../core/money/rates.ts';
import { listRates } from '../../db/settings/rates.ts';
import { parseWith } from '../../services/parse-input.ts';
import { putPoints } from '../../services/settings/put-points.ts';
import { putRate } from '../../services/settings/put-rate.ts';
import { withdrawRate } from '../../services/settings/withdraw-rate.ts';
import { keyWith } from '../http/access.ts';
import { NO_CONTENT, ok, type Route, route } from '../http/route.ts';
import { CurrencyCode, Factor, Whole } from '../http/schemas.ts';
import { PageOf } from './lists.ts';

const RateRequest = z.strictObject({
  rate: Factor.meta({ description: 'Target = source × rate.' }),
});

const RateResponse = z
  .object({ source: z.string(), target: z.string(), rate: z.string() })
  .meta({ id: 'ExchangeRate' });

function rateView({ source, target, value }: Rate): z.infer<typeof RateResponse> {
  return { source: source.code, target: target.code, rate: value };
}

export const currencyRoutes: Route[] = [
  route({
    method: 'PUT',
    path: '/v1/currencies/{code}',
    name: 'putPointsCurrency',
    summary: 'Define a points currency',
    access: keyWith('settings'),
    audited: true,
    body: z.strictObject({ digits: Whole(0, 8).default(0) }),
    response: z.object({ code: z.string(), digits: z.int() }),
    async handle({ caller, params, body: { digits }, commit }) {
      const code = parseWith(CurrencyCode, params.code, ['code']);
      const defined = await commit(
        async (tx) => (await putPoints(tx, caller.merchantId, { code, digits })).code,
      );
      return ok({ code: defined, digits });
    },
  }),
  route({
    method: 'PUT',
    path: '/v1/exchange-rates/{source}/{target}',
    name: 'putExchangeRate',
    summary: 'Set the rate at which an order in the source currency is paid in the target',
    access: keyWith('settings'),
    audited: true,
    body: RateRequest,
    response: RateResponse,
    async handle({ caller: { merchantId }, params, body, commit }) {
      await commit((tx) => putRate(tx, merchantId, { ...params, value: body.rate }));
      return ok({ ...params, ...body });
    },
  }),
  route({
    method: 'GET',
    path: '/v1/exchange-rates',
    name: 'listExchangeRates',
    summary: 'List exchange rates',
    access: keyWith('read'),
    response: PageOf(RateResponse),
    handle: async ({ caller: { merchantId }, database }) =>
      ok({ data: (await listRates(database, { merchantId })).map(rateView), nextCursor: null }),
  }),
  route({
    method: 'DELETE',
    path: '/v1/exchange-rates/{source}/{target}',
    name: 'deleteExchangeRate',
    summary: 'Withdraw a rate. Orders that have it keep it',
    access: keyWith('settings'),
    audited: true,
    async handle({ caller: { merchantId }, params, commit }) {
      await commit((tx) => withdrawRate(tx, merchantId, params));
      return NO_CONTENT;
    },
  }),
];
