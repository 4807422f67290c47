import { z } from 'zod';
import { isPoints } from '../../core/currency.ts';
import { endpointFor } from '../../core/endpoint.ts';
import { Money } from '../../core/money.ts';
import { isOver, PAYOUT_STATES, type Payout } from '../../core/payout.ts';
import { type Ref, start } from '../../core/processes.ts';
import { conflict } from '../../core/refusal.ts';
import { payoutView } from '../../core/views.ts';
import { getAccount } from '../../db/accounts.ts';
import type { Db } from '../../db/connection.ts';
import type { Tx } from '../../db/database.ts';
import { listEndpoints } from '../../db/endpoints.ts';
import { newId } from '../../db/ids.ts';
import { nextTransactionNumber } from '../../db/payments.ts';
import { getPayout, listPayouts, savePayout } from '../../db/payouts.ts';
import { getProcessor } from '../../db/processors.ts';
import { isPostponed, openValidation } from '../../db/validations.ts';
import { checkOwnUrls, TransactionFields } from '../actions/transaction-fields.ts';
import { keyWith } from '../http/access.ts';
import { ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Amount, Id, Name, Token } from '../http/schemas.ts';
import type { ApiContext } from '../services.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';
import { PaymentResponse } from './payments.ts';

const PayoutRequest = TransactionFields.extend({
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

async function requestPayout(
  tx: Tx,
  context: ApiContext,
  merchantId: string,
  request: z.infer<typeof PayoutRequest>,
): Promise<string> {
  const { accountId, amount, token, payType, processor: name, metadata, ...options } = request;
  const { cashOut, balance } = await getAccount(tx, { merchantId, id: accountId }, 'accountId');
  if (!cashOut || isPoints(balance.currency))
    throw conflict('account_not_cashable', 'This account may not be cashed out.', {
      field: 'accountId',
    });
  const ref = { merchantId, id: newId('out') };
  await checkOwnUrls(tx, context, merchantId, options);
  const endpoints = await listEndpoints(tx, merchantId);
  const validation = await openValidation(
    tx,
    { ...ref, direction: 'out' },
    endpointFor(endpoints, 'validation', options.validationUrl),
  );
  await savePayout(tx, {
    ...ref,
    number: await nextTransactionNumber(tx),
    accountId,
    state: validation ? 'validating' : 'processing',
    amount: Money.parsePositive(amount, balance.currency, 'amount'),
    sealedToken: context.vault.seal(merchantId, token),
    payType,
    processorId:
      name === undefined ? null : (await getProcessor(tx, { merchantId, name }, 'processor')).id,
    held: false,
    reference: null,
    failure: null,
    validationId: validation?.id ?? null,
    options,
    metadata,
    createdAt: tx.now,
  });
  await tx.enqueue(
    start('payout', {
      ...ref,
      validation,
      asksForProviders: endpointFor(endpoints, 'providers') !== undefined,
    }),
  );
  return ref.id;
}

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
