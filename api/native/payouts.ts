import { z } from 'zod';
import { isOver, PAYOUT_STATES, type Payout } from '../../core/payouts/payout.ts';
import { payoutView } from '../../core/payouts/view.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../../db/client/connection.ts';
import { getPayout, listPayouts } from '../../db/payouts/payouts.ts';
import { isPostponed } from '../../db/validations/validations.ts';
import { requestPayout } from '../../services/payouts/request-payout.ts';
import { keyWith } from '../http/access.ts';
import { ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Amount, Id, Name, Token } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';
import { PaymentResponse } from './payments.ts';
import { TransactionFields } from './transaction-fields.ts';

export const PayoutRequest = TransactionFields.extend({
  accountId: Id,
  amount: Amount,
  token: Token.meta({ description: "The processor's token for the card or wallet to pay." }),
  payType: Name.default('card'),
  processor: Name.optional(),
});

export const PayoutResponse = PaymentResponse.pick({
  id: true,
  failure: true,
  amount: true,
  currency: true,
  validationId: true,
  metadata: true,
  createdAt: true,
})
  .extend({ accountId: z.string(), state: z.enum(PAYOUT_STATES), reference: z.string().nullable() })
  .meta({ id: 'Payout' });

async function loadProgress(db: Db, ref: Ref): Promise<{ payout: Payout; done: boolean }> {
  const payout = await getPayout(db, ref);
  return { payout, done: isOver(payout) || (await isPostponed(db, payout)) };
}

export const payoutRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/payouts',
    name: 'createPayout',
    summary: 'Cash out an account',
    access: keyWith('payouts'),
    audited: true,
    body: PayoutRequest,
    response: PayoutResponse,
    statuses: [201, 202],
    async handle(call) {
      const { merchantId } = call.caller;
      const id = await call.commit((tx) => requestPayout(tx, call, merchantId, call.body));
      const { payout } = await call.outcome(
        id,
        (db) => loadProgress(db, { merchantId, id }),
        ({ done }) => done,
      );
      return outcomeOr202(isOver(payout), payoutView(payout));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/payouts',
    name: 'listPayouts',
    summary: 'List payouts',
    access: keyWith('read'),
    query: PageQuery.extend({ accountId: Id.optional() }),
    response: PageOf(PayoutResponse),
    handle: async ({ caller: { merchantId }, query, database }) =>
      ok(
        pageOf(
          await listPayouts(database, { merchantId, accountId: query.accountId }, query),
          query,
          payoutView,
        ),
      ),
  }),
  route({
    method: 'GET',
    path: '/v1/payouts/{id}',
    name: 'getPayout',
    summary: 'Read a payout',
    access: keyWith('read'),
    response: PayoutResponse,
    handle: async ({ ref, database }) => ok(payoutView(await getPayout(database, ref))),
  }),
];
