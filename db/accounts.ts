import type { Account, AccountType } from '../core/account.ts';
import type { Currency } from '../core/currency.ts';
import { Money } from '../core/money.ts';
import type { Ref } from '../core/processes.ts';
import { notFound } from '../core/refusal.ts';
import type { Db } from './connection.ts';
import { lockCustomer } from './customers.ts';
import type { Tx } from './database.ts';
import { newId } from './ids.ts';
import {
  currencyColumns,
  identifies,
  insertInto,
  matching,
  moneyOf,
  type PageRequest,
  paged,
  type Sql,
  type Stored,
  sql,
} from './sql.ts';

type Row = Stored<Account, 'balance' | 'held' | 'unbooked'>;

export async function selectAccounts(db: Db, condition: Sql): Promise<Account[]> {
  const rows = await db.rows<Row>(sql`
    select merchant_id, id, type, customer_id, last_four, currency, digits, balance, held,
      unbooked, created_at
    from accounts where ${condition}`);
  return rows.map((row) => ({
    ...row,
    balance: moneyOf(row, row.balance),
    held: moneyOf(row, row.held),
    unbooked: moneyOf(row, row.unbooked),
  }));
}

export interface NewAccount {
  merchantId: string;
  type: AccountType;
  customerId: string | null;
  unbooked: Money;
}

/** The account starts empty: its opening amount is booked by the `issueValue` workflow. */
export async function openAccount(tx: Tx, account: NewAccount): Promise<Ref> {
  const id = newId('acc');
  const currency = currencyColumns(account.unbooked.currency);
  await tx.run(insertInto('accounts', { ...account, id, ...currency, createdAt: tx.now }));
  return { merchantId: account.merchantId, id };
}

export async function markBooked(tx: Tx, ref: Ref): Promise<void> {
  await tx.run(sql`update accounts set unbooked = 0 where ${identifies(ref)}`);
  tx.touch(ref.id);
}

export async function getAccount(db: Db, ref: Ref, field?: string): Promise<Account> {
  const [account] = await selectAccounts(db, identifies(ref));
  if (!account) throw notFound('account', ref.id, field);
  return account;
}

export async function listAccounts(
  db: Db,
  filter: { merchantId: string; customerId?: string | undefined; type?: AccountType | undefined },
  page: PageRequest,
): Promise<Account[]> {
  return selectAccounts(db, sql`${matching(filter)} ${paged(page)}`);
}

/**
 * Locks are always taken in one order, so that they cannot deadlock: the order, then its customer,
 * then all the accounts that the transaction will touch, at once and by id.
 */
export async function lockAccounts(
  tx: Tx,
  merchantId: string,
  holders: readonly { accountId?: string | null }[],
): Promise<Account[]> {
  const ids = holders.flatMap(({ accountId }) => accountId ?? []);
  if (ids.length === 0) return [];
  return selectAccounts(
    tx,
    sql`merchant_id = ${merchantId} and id = any(${ids}) order by id for no key update`,
  );
}

/** The customer's oldest account of this kind, which is opened if they have none. */
export async function accountOfCustomer(
  tx: Tx,
  customer: Ref,
  type: AccountType,
  currency: Currency,
): Promise<Ref> {
  await lockCustomer(tx, customer);
  const owner = { merchantId: customer.merchantId, customerId: customer.id, type };
  const [oldest] = await selectAccounts(
    tx,
    sql`${matching({ ...owner, currency: currency.code })} order by id limit 1`,
  );
  return oldest ?? openAccount(tx, { ...owner, unbooked: Money.zero(currency) });
}
