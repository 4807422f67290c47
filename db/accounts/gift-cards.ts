import type { Account } from '../../core/accounts/account.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import { digest, type Vault } from '../secrets.ts';
import { matching, sql } from '../sql.ts';
import { selectAccounts } from './accounts.ts';

/** Forgives what people do when they copy a code: case, spacing, O for 0, I or L for 1. */
export function hashOf(code: string): Buffer {
  const typed = code.toUpperCase().replace(/[\s\p{Pd}]/gu, '');
  return digest(typed.replaceAll('O', '0').replace(/[IL]/g, '1'));
}

/** The code of a card made within the last day. After that only its hash is left. */
export async function recentCode(
  db: Db,
  vault: Vault,
  { merchantId, id }: Ref,
  now: Date,
): Promise<string | undefined> {
  const row = await db.maybe<{ sealedCode: string }>(sql`
    select sealed_code from gift_card_codes
    where ${matching({ merchantId, accountId: id })} and expires_at > ${now}`);
  return row && vault.open(merchantId, row.sealedCode);
}

export async function forgetOldCodes(db: Db, now: Date): Promise<void> {
  await db.run(sql`delete from gift_card_codes where expires_at <= ${now}`);
}

export async function findGiftCard(
  db: Db,
  merchantId: string,
  code: string,
): Promise<Account | undefined> {
  return (await selectAccounts(db, matching({ merchantId, codeHash: hashOf(code) })))[0];
}
