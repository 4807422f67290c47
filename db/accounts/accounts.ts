import { sql } from 'kysely';
import type { Account, AccountTerms, AccountType } from '../../core/accounts/account.ts';
import type { OpenHold } from '../../core/accounts/expiry.ts';
import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound, required } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { anyOf, type PageRequest, paged } from '../conditions.ts';
import { newId } from '../ids.ts';
import { currencyColumns, document, fromDocument, moneyOf } from '../schema/columns.ts';
import type { Choice } from '../schema/tables.ts';

export async function selectAccounts(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'accounts'>,
): Promise<Account[]> {
  const rows = await choose(db.of(owner).selectFrom('accounts').selectAll()).execute();
  return rows.map(({ codeHash: _, topUps: __, ...row }) => ({
    ...row,
    balance: moneyOf(row, row.balance),
    held: moneyOf(row, row.held),
    unbooked: moneyOf(row, row.unbooked),
    datedValue: fromDocument(row.datedValue),
  }));
}

export interface NewAccount extends Partial<AccountTerms> {
  merchantId: string;
  type: AccountType;
  customerId: string | null;
  currency: Currency;
}

/** The account starts empty; see `topUp`. */
export async function openAccount(
  tx: Tx,
  account: NewAccount,
  id: string = newId('acc'),
): Promise<Ref> {
  const currency = currencyColumns(account.currency);
  await tx
    .of(account)
    .insertInto('accounts')
    .values({
      active: true,
      cashOut: false,
      ...account,
      everActive: account.active ?? true,
      id,
      ...currency,
      unbooked: Money.zero(account.currency),
      datedValue: document([]),
      createdAt: tx.now,
    })
    .execute();
  return { merchantId: account.merchantId, id };
}

export async function addUnbooked(tx: Tx, ref: Ref, amount: Money): Promise<void> {
  await tx
    .of(ref)
    .updateTable('accounts')
    .set({ unbooked: sql`unbooked + ${amount}` })
    .where('id', '=', ref.id)
    .execute();
}

/** Returns the number of this booking, which names its posting. */
export async function markBooked(tx: Tx, ref: Ref): Promise<number> {
  tx.notify(ref.id);
  const { topUps } = await tx
    .of(ref)
    .updateTable('accounts')
    .set((eb) => ({ unbooked: sql`0`, topUps: eb('topUps', '+', 1) }))
    .where('id', '=', ref.id)
    .returning('topUps')
    .executeTakeFirstOrThrow();
  return topUps;
}

export async function changeAccount(
  tx: Tx,
  ref: Ref,
  { datedValue, ...changes }: Partial<AccountTerms & Pick<Account, 'datedValue'>>,
): Promise<void> {
  // With the id, so that there is something to set when nothing is to change.
  await tx
    .of(ref)
    .updateTable('accounts')
    .set({
      id: ref.id,
      ...changes,
      ...(changes.active && { everActive: true }),
      ...(datedValue && { datedValue: document(datedValue) }),
    })
    .where('id', '=', ref.id)
    .execute();
}

export async function openHoldsOf(db: Db, account: Account): Promise<OpenHold[]> {
  if (account.held.isZero()) return [];
  const rows = await db
    .of(account)
    .selectFrom('holds')
    .select(({ fn }) => ['amount', fn.coalesce('tenderId', 'payoutId').$notNull().as('heldFor')])
    .where('accountId', '=', account.id)
    // Not a parameter, or a prepared statement could not use the index of open holds.
    .where('state', '=', sql.lit('held'))
    .execute();
  return rows.map(({ heldFor, amount }) => ({
    heldFor,
    amount: Money.fromMinor(amount, account.held.currency),
  }));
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
  const movements = db
    .of({ merchantId })
    .selectFrom('entries')
    .select((eb) => {
      const posting = eb.selectFrom('postings').whereRef('postings.id', '=', 'entries.postingId');
      const siblings = eb
        .selectFrom('entries as other')
        .whereRef('other.postingId', '=', 'entries.postingId');
      return [
        'id',
        'amount',
        posting
          .select(sql<string>`split_part(key, ':', 1)`.as('kind'))
          .$asScalar()
          .$notNull()
          .as('kind'),
        posting.select('createdAt').$asScalar().$notNull().as('createdAt'),
        siblings.select(({ fn }) => fn.max('other.orderId').as('orderId')).as('orderId'),
      ];
    })
    .where('accountId', '=', id);
  return paged(movements, page).execute();
}

export async function getAccount(db: Db, ref: Ref, field?: string): Promise<Account> {
  const [account] = await selectAccounts(db, ref, (rows) => rows.where('id', '=', ref.id));
  if (!account) throw notFound('account', ref.id, field);
  return account;
}

export async function listAccounts(
  db: Db,
  filter: { merchantId: string; customerId?: string | undefined; type?: AccountType | undefined },
  page: PageRequest,
): Promise<Account[]> {
  const { customerId, type } = filter;
  return selectAccounts(db, filter, (rows) =>
    paged(
      rows.where((eb) => eb.and({ customerId, type })),
      page,
    ),
  );
}

/** All that the transaction will touch, and last of all its locks: see `db/locks.ts`. */
export async function lockAccounts(
  tx: Tx,
  merchantId: string,
  holders: readonly { accountId?: string | null }[],
): Promise<Account[]> {
  const ids = holders.flatMap(({ accountId }) => accountId ?? []);
  if (ids.length === 0) return [];
  return selectAccounts(tx, { merchantId }, (rows) =>
    rows.where('id', '=', anyOf(ids)).orderBy('id').forNoKeyUpdate(),
  );
}

export async function lockAccount(tx: Tx, ref: Ref): Promise<Account> {
  await getAccount(tx, ref);
  return required((await lockAccounts(tx, ref.merchantId, [{ accountId: ref.id }]))[0], 'account');
}

export async function findOldestAccount(
  db: Db,
  customer: Ref,
  type: AccountType,
  { code }: Currency,
  { expiresAt, ...terms }: AccountTerms,
): Promise<Account | undefined> {
  const [oldest] = await selectAccounts(db, customer, (rows) =>
    rows
      .where((eb) => eb.and({ customerId: customer.id, type, currency: code, ...terms }))
      .where('expiresAt', expiresAt ? '=' : 'is', expiresAt)
      .orderBy('id')
      .limit(1),
  );
  return oldest;
}
