import type { Account } from '../../core/accounts/account.ts';
import type { Ref } from '../../core/ref.ts';
import { DAY_MS, later } from '../../core/time.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { digest, type Vault } from '../secrets.ts';
import { selectAccounts } from './accounts.ts';

/** Forgives what people do when they copy a code: case, spacing, O for 0, I or L for 1. */
function hashOf(code: string): Buffer {
  const typed = code.toUpperCase().replace(/[\s\p{Pd}]/gu, '');
  return digest(typed.replaceAll('O', '0').replace(/[IL]/g, '1'));
}

export async function saveCode(
  tx: Tx,
  vault: Vault,
  { merchantId, id }: Ref,
  code: string,
): Promise<void> {
  const own = tx.of({ merchantId });
  await own
    .updateTable('accounts')
    .set({ codeHash: hashOf(code), lastFour: code.slice(-4) })
    .where('id', '=', id)
    .execute();
  await own
    .insertInto('giftCardCodes')
    .values({
      merchantId,
      accountId: id,
      sealedCode: vault.seal(merchantId, code),
      expiresAt: later(tx.now, DAY_MS),
    })
    .execute();
}

/** The code of a card made within the last day. After that only its hash is left. */
export async function recentCode(
  db: Db,
  vault: Vault,
  { merchantId, id }: Ref,
  now: Date,
): Promise<string | undefined> {
  const row = await db
    .of({ merchantId })
    .selectFrom('giftCardCodes')
    .select('sealedCode')
    .where('accountId', '=', id)
    .where('expiresAt', '>', now)
    .executeTakeFirst();
  return row && vault.open(merchantId, row.sealedCode);
}

export async function forgetOldCodes(db: Db, now: Date): Promise<void> {
  await db.acrossMerchants.deleteFrom('giftCardCodes').where('expiresAt', '<=', now).execute();
}

export async function findGiftCard(
  db: Db,
  merchantId: string,
  code: string,
): Promise<Account | undefined> {
  const [card] = await selectAccounts(db, { merchantId }, (rows) =>
    rows.where('codeHash', '=', hashOf(code)),
  );
  return card;
}
