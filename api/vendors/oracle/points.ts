/** Points currencies, their rates, and the switch for spending them at checkout. */

import { LosslessNumber } from 'lossless-json';
import { z } from 'zod';
import { changeSettings, getSettings } from '../../../db/settings/merchants.ts';
import { listRates } from '../../../db/settings/rates.ts';
import { putPoints } from '../../../services/settings/put-points.ts';
import { putRate } from '../../../services/settings/put-rate.ts';
import { ok, type Route, route } from '../../http/route.ts';
import { CurrencyCode, Factor, NumberResponse, Whole } from '../../http/schemas.ts';
import { staff } from './access.ts';

const access = staff('admin');
const Configuration = z.strictObject({ createOrderForLoggedInAtCheckout: z.boolean() });
const RateResponse = z.object({
  sourceCurrency: z.string(),
  targetCurrency: z.string(),
  exchangeRate: NumberResponse,
});

export const pointsRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/ccadmin/v1/currencies',
    name: 'adminCreateCurrency',
    summary: 'Define a points currency',
    access,
    audited: true,
    body: z.object({
      currencyCode: CurrencyCode,
      currencyType: z.literal('loyaltyPoints').default('loyaltyPoints'),
      fractionalDigits: Whole(0, 8).default(2),
    }),
    response: z.object({
      currencyCode: z.string(),
      currencyType: z.string(),
      fractionalDigits: z.int(),
    }),
    async handle({ caller: { merchantId }, body, commit }) {
      const points = { code: body.currencyCode, digits: body.fractionalDigits };
      const currencyCode = await commit(
        async (tx) => (await putPoints(tx, merchantId, points)).code,
      );
      return ok({ ...body, currencyCode });
    },
  }),
  route({
    method: 'POST',
    path: '/ccadmin/v1/exchangerates',
    name: 'adminSetExchangeRate',
    summary: 'Set a rate: target = source × exchangeRate',
    access,
    audited: true,
    body: z.strictObject({
      sourceCurrency: CurrencyCode,
      targetCurrency: CurrencyCode,
      exchangeRate: Factor,
    }),
    response: RateResponse,
    async handle({ caller: { merchantId }, body, commit }) {
      const { sourceCurrency: source, targetCurrency: target, exchangeRate: value } = body;
      await commit((tx) => putRate(tx, merchantId, { source, target, value }));
      return ok({ ...body, exchangeRate: new LosslessNumber(value) });
    },
  }),
  route({
    method: 'GET',
    path: '/ccadmin/v1/exchangerates',
    name: 'adminListExchangeRates',
    summary: 'List exchange rates',
    access,
    response: z.object({ items: z.array(RateResponse) }),
    async handle({ caller: { merchantId }, database }) {
      const items = (await listRates(database, { merchantId })).map(
        ({ source, target, value }) => ({
          sourceCurrency: source.code,
          targetCurrency: target.code,
          exchangeRate: new LosslessNumber(value),
        }),
      );
      return ok({ items });
    },
  }),
  route({
    method: 'GET',
    path: '/ccadmin/v1/merchant/clientConfiguration',
    name: 'getClientConfiguration',
    summary: 'Whether the checkout page takes points and money together',
    access,
    response: Configuration,
    handle: async ({ caller, database }) =>
      ok(Configuration.strip().parse(await getSettings(database, caller.merchantId))),
  }),
  route({
    method: 'PUT',
    path: '/ccadmin/v1/merchant/clientConfiguration',
    name: 'putClientConfiguration',
    summary: 'Let the checkout page take points and money together',
    access,
    audited: true,
    body: Configuration,
    response: Configuration,
    async handle({ caller, body, commit }) {
      await commit((tx) => changeSettings(tx, caller.merchantId, body));
      return ok(body);
    },
  }),
];
