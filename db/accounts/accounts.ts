import type { Account, AccountType } from '../../core/accounts/account.ts';
import type { Currency } from '../../core/money/currency.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound, required } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { newId } from '../ids.ts';
import {
  assign,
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
} from '../sql.ts';

type Row = Stored<Account, 'balance' | 'held' | 'unbooked'>;

export async function selectAccounts(db: Db, condition: Sql): Promise<Account[]> {
  const rows = await db.rows<Row>(sql`
    select merchant_id, id, type, customer_id, last_four, currency, digits, balance, held,
      unbooked, active, ever_active, cash_out, expires_at, created_at
    from accounts where ${condition}`);
  return rows.map((row) => ({
    ...row,
    balance: moneyOf(row, row.balance),
    held: moneyOf(row, row.held),
    unbooked: moneyOf(row, row.unbooked),
  }));
}

export interface NewAccount extends Partial<Pick<Account, 'active' | 'cashOut' | 'expiresAt'>> {
  merchantId: string;
  type: AccountType;
  customerId: string | null;
  currency: Currency;
}

/** The account starts empty; see `topUp`. */
export async function openAccount(tx: Tx, account: NewAccount): Promise<Ref> {
  const id = newId('acc');
  const currency = currencyColumns(account.currency);
  await tx.run(
    insertInto('accounts', {
      active: true,
      cashOut: false,
      ...account,
      everActive: account.active ?? true,
      id,
      ...currency,
      unbooked: 0,
      createdAt: tx.now,
    }),
  );
  return { merchantId: account.merchantId, id };
}

/** Returns the number of this booking, which names its posting. */
export async function markBooked(tx: Tx, ref: Ref): Promise<number> {
  tx.notify(ref.id);
  const { topUps } = await tx.one<{ topUps: number }>(sql`
    update accounts set unbooked = 0, top_ups = top_ups + 1 where ${identifies(ref)} returning top_ups`);
  return topUps;
}

export async function changeAccount(
  tx: Tx,
  ref: Ref,
  changes: Partial<Pick<Account, 'active' | 'cashOut' | 'expiresAt'>>,
): Promise<void> {
  await tx.run(
    sql`update accounts set ${assign({ id: ref.id, ...changes, ...(changes.active && { everActive: true }) })} where ${identifies(ref)}`,
  );
}

export async function extendExpiry(tx: Tx, ref: Ref, atLeast: Date): Promise<void> {
  await tx.run(
    sql`update accounts set expires_at = ${atLeast} where ${identifies(ref)} and expires_at < ${atLeast}`,
  );
}

export interface Movement {
  id: string;
  /** What the posting was for: `issue`, `capture`, `refund` or `payout`. */
  kind: string;
  orderId: string | null;
  amount: string;
  createdAt: Date;
}

export async function historyOf(
  db: Db,
  { merchantId, id }: Ref,
  page: PageRequest,
): Promise<Movement[]> {
  return db.rows(sql`
    select id, amount,
      (select split_part(key, ':', 1) from postings p where p.id = e.posting_id) as kind,
      (select created_at from postings p where p.id = e.posting_id) as created_at,
      (select max(order_id) from entries o where o.posting_id = e.posting_id) as order_id
    from entries e where ${matching({ merchantId, accountId: id })} ${paged(page)}`);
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

/** All that the transaction will touch, and last of all its locks: see `locks.ts`. */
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

export async function lockAccount(tx: Tx, ref: Ref): Promise<Account> {
  await getAccount(tx, ref);
  return required((await lockAccounts(tx, ref.merchantId, [{ accountId: ref.id }]))[0], 'account');
}
