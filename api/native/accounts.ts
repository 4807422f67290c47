import { z } from 'zod';
import {
  ACCOUNT_TYPES,
  type Account,
  available,
  checkAccountCurrency,
} from '../../core/account.ts';
import { Money } from '../../core/money.ts';
import { start } from '../../core/processes.ts';
import { getAccount, listAccounts, openAccount } from '../../db/accounts.ts';
import { definePoints, getCurrency } from '../../db/currencies.ts';
import { getCustomer } from '../../db/customers.ts';
import type { Tx } from '../../db/database.ts';
import { giveCode, recentCode } from '../../db/gift-cards.ts';
import type { Vault } from '../../db/secrets.ts';
import { keyWith } from '../http/access.ts';
import { ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Amount, CurrencyCode, Id } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

const AccountRequest = z.strictObject({
  type: z.enum(ACCOUNT_TYPES),
  currency: CurrencyCode,
  amount: Amount.meta({ description: 'Store credit and points may open at zero.' }),
  customerId: Id.nullable().default(null),
});

const AccountAnswer = z
  .object({
    id: z.string(),
    type: z.enum(ACCOUNT_TYPES),
    customerId: z.string().nullable(),
    currency: z.string(),
    balance: z.string(),
    held: z.string(),
    available: z.string(),
    lastFour: z.string().nullable(),
    code: z.string().optional().meta({ description: "A gift card's code, only at creation." }),
    createdAt: z.string(),
  })
  .meta({ id: 'Account' });

function accountView(account: Account): z.infer<typeof AccountAnswer> {
  const { id, type, customerId, balance, held, lastFour, createdAt } = account;
  return {
    id,
    type,
    customerId,
    currency: balance.currency.code,
    balance: balance.toString(),
    held: held.toString(),
    available: available(account).toString(),
    lastFour,
    createdAt: createdAt.toISOString(),
  };
}

async function issue(
  tx: Tx,
  vault: Vault,
  merchantId: string,
  { type, currency: code, amount, customerId }: z.infer<typeof AccountRequest>,
): Promise<string> {
  const currency =
    type === 'points'
      ? await definePoints(tx, merchantId, { code, digits: 0 })
      : await getCurrency(tx, merchantId, code, 'currency');
  checkAccountCurrency(type, currency);
  const parse = type === 'giftCard' ? Money.parsePositive : Money.parse;
  const unbooked = parse(amount, currency, 'amount');
  if (customerId) await getCustomer(tx, { merchantId, id: customerId }, 'customerId');
  const account = await openAccount(tx, { merchantId, type, customerId, unbooked });
  if (type === 'giftCard') await giveCode(tx, vault, account);
  if (unbooked.isPositive()) await tx.tell(start('issueValue', account));
  return account.id;
}

export const accountRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/accounts',
    name: 'createAccount',
    summary: 'Issue a gift card, store credit or points',
    access: keyWith('storedValue'),
    body: AccountRequest,
    answer: AccountAnswer,
    statuses: [201, 202],
    async handle({ caller: { merchantId }, body, commit, outcome, database, vault, clock }) {
      const ref = { merchantId, id: await commit((tx) => issue(tx, vault, merchantId, body)) };
      const isBooked = (account: Account): boolean => account.unbooked.isZero();
      const account = await outcome(ref.id, (db) => getAccount(db, ref), isBooked);
      const code = await recentCode(database, vault, ref, clock());
      return outcomeOr202(isBooked(account), { ...accountView(account), code });
    },
  }),
  route({
    method: 'GET',
    path: '/v1/accounts',
    name: 'listAccounts',
    summary: 'List accounts',
    access: keyWith('read'),
    query: PageQuery.extend({ customerId: Id.optional(), type: z.enum(ACCOUNT_TYPES).optional() }),
    answer: PageOf(AccountAnswer),
    async handle({ caller: { merchantId }, query, database }) {
      const { customerId, type } = query;
      const accounts = await listAccounts(database, { merchantId, customerId, type }, query);
      return ok(pageOf(accounts, query, accountView));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/accounts/{id}',
    name: 'getAccount',
    summary: "Read an account's balance",
    access: keyWith('read'),
    answer: AccountAnswer,
    handle: async ({ ref, database }) => ok(accountView(await getAccount(database, ref))),
  }),
];
