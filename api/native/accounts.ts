import { z } from 'zod';
import {
  ACCOUNT_TYPES,
  type Account,
  available,
  lapsed,
  lapsing,
  stateOfAccount,
} from '../../core/accounts/account.ts';
import { Money } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { getAccount, historyOf, listAccounts } from '../../db/accounts/accounts.ts';
import { recentCode } from '../../db/accounts/gift-cards.ts';
import { changeTerms } from '../../services/accounts/change-terms.ts';
import { issueValue } from '../../services/accounts/issue-value.ts';
import { rechargeAccount } from '../../services/accounts/recharge-account.ts';
import type { ApiContext } from '../context.ts';
import { keyWith } from '../http/access.ts';
import { type Call, ok, outcomeOr202, type Reply, type Route, route } from '../http/route.ts';
import { Amount, Id } from '../http/schemas.ts';
import { AccountChanges, AccountRequest } from './account-request.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

export const AccountResponse = z
  .object({
    id: z.string(),
    type: z.enum(ACCOUNT_TYPES),
    state: z.enum(['active', 'inactive', 'expired']),
    customerId: z.string().nullable(),
    currency: z.string(),
    balance: z.string(),
    held: z.string(),
    available: z.string(),
    lapsed: z.string().meta({ description: 'The part of the balance whose date has passed.' }),
    lapsing: z
      .array(z.object({ amount: z.string(), expiresAt: z.string() }))
      .meta({ description: 'The parts that will lapse before the account expires.' }),
    cashOut: z.boolean(),
    lastFour: z.string().nullable(),
    code: z.string().optional().meta({ description: "A gift card's code, only at creation." }),
    expiresAt: z.string().nullable(),
    createdAt: z.string(),
  })
  .meta({ id: 'Account' });
type AccountResponse = z.infer<typeof AccountResponse>;

export function accountView(account: Account, now: Date): AccountResponse {
  const { id, type, customerId, balance, held, cashOut, lastFour, expiresAt, createdAt } = account;
  return {
    id,
    type,
    state: stateOfAccount(account, now),
    customerId,
    currency: balance.currency.code,
    balance: balance.toString(),
    held: held.toString(),
    available: available(account, now).toString(),
    lapsed: lapsed(account, now).toString(),
    lapsing: lapsing(account, now).map(({ amount, expiresAtMs }) => ({
      amount: amount.toString(),
      expiresAt: new Date(expiresAtMs).toISOString(),
    })),
    cashOut,
    lastFour,
    expiresAt: expiresAt?.toISOString() ?? null,
    createdAt: createdAt.toISOString(),
  };
}

/** Waits for newly issued value to be booked. */
export async function booked(
  call: ApiContext & Pick<Call<unknown>, 'outcome'>,
  ref: Ref,
  withCode = false,
): Promise<Reply<AccountResponse>> {
  const isBooked = (account: Account): boolean => account.unbooked.isZero();
  const account = await call.outcome(ref.id, (db) => getAccount(db, ref), isBooked);
  const code = withCode
    ? await recentCode(call.database, call.vault, ref, call.clock())
    : undefined;
  return outcomeOr202(isBooked(account), { ...accountView(account, call.clock()), code });
}

const issuing = {
  method: 'POST',
  access: keyWith('storedValue'),
  audited: true,
  response: AccountResponse,
  statuses: [201, 202],
} as const;

export const accountRoutes: Route[] = [
  route({
    ...issuing,
    path: '/v1/accounts',
    name: 'createAccount',
    summary: 'Issue a gift card, store credit or points',
    body: AccountRequest,
    async handle(call) {
      const { merchantId } = call.caller;
      return booked(
        call,
        {
          merchantId,
          id: await call.commit((tx) => issueValue(tx, call.vault, merchantId, call.body)),
        },
        true,
      );
    },
  }),
  route({
    ...issuing,
    path: '/v1/accounts/{id}/credits',
    name: 'creditAccount',
    summary: 'Add value to an account',
    body: z.strictObject({ amount: Amount }),
    async handle(call) {
      await call.commit((tx) => rechargeAccount(tx, call.ref, call.body.amount));
      return booked(call, call.ref);
    },
  }),
  route({
    method: 'PUT',
    path: '/v1/accounts/{id}',
    name: 'changeAccount',
    summary: 'Block or unblock an account, change its expiry, or allow cashing it out',
    access: keyWith('storedValue'),
    audited: true,
    body: AccountChanges,
    response: AccountResponse,
    async handle({ ref, body, commit, database, clock }) {
      await commit((tx) => changeTerms(tx, ref, body));
      return ok(accountView(await getAccount(database, ref), clock()));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/accounts',
    name: 'listAccounts',
    summary: 'List accounts',
    access: keyWith('read'),
    query: PageQuery.extend({ customerId: Id.optional(), type: z.enum(ACCOUNT_TYPES).optional() }),
    response: PageOf(AccountResponse),
    async handle({ caller: { merchantId }, query, database, clock }) {
      const accounts = await listAccounts(
        database,
        { merchantId, customerId: query.customerId, type: query.type },
        query,
      );
      return ok(pageOf(accounts, query, (account) => accountView(account, clock())));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/accounts/{id}',
    name: 'getAccount',
    summary: "Read an account's balance",
    access: keyWith('read'),
    response: AccountResponse,
    handle: async ({ ref, database, clock }) =>
      ok(accountView(await getAccount(database, ref), clock())),
  }),
  route({
    method: 'GET',
    path: '/v1/accounts/{id}/history',
    name: 'getAccountHistory',
    summary: 'List what has moved on an account',
    access: keyWith('read'),
    query: PageQuery.extend({
      cursor: z
        .string()
        .regex(/^\d{1,18}$/, 'is not a cursor of this list')
        .optional(),
    }),
    response: PageOf(
      z.object({
        id: z.string(),
        kind: z.string(),
        orderId: z.string().nullable(),
        amount: z.string(),
        createdAt: z.string(),
      }),
    ),
    async handle({ ref, query, database }) {
      const { currency } = (await getAccount(database, ref)).balance;
      return ok(
        pageOf(
          await historyOf(database, ref, query),
          query,
          ({ amount, createdAt, ...movement }) => ({
            ...movement,
            amount: Money.fromMinor(amount, currency).toString(),
            createdAt: createdAt.toISOString(),
          }),
        ),
      );
    },
  }),
];
