import { randomInt } from 'node:crypto';
import type { Account } from '../core/account.ts';
import type { Ref } from '../core/processes.ts';
import { DAY_MS, later } from '../core/time.ts';
import { selectAccounts } from './accounts.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { digest, type Vault } from './secrets.ts';
import { assign, identifies, insertInto, matching, sql } from './sql.ts';

/** Crockford's base 32, which leaves out the letters that are mistaken for digits. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

/** 100 random bits, as five groups of four. */
function newCode(): string {
  const group = (): string => Array.from({ length: 4 }, () => ALPHABET[randomInt(32)]).join('');
  return Array.from({ length: 5 }, group).join('-');
}

/** Forgives what people do when they copy a code: case, spacing, O for 0, I or L for 1. */
function hashOf(code: string): Buffer {
  const typed = code.toUpperCase().replace(/[\s\p{Pd}]/gu, '');
  return digest(typed.replaceAll('O', '0').replace(/[IL]/g, '1'));
}

export async function giveCode(tx: Tx, vault: Vault, account: Ref): Promise<void> {
  const code = newCode();
  const columns = assign({ codeHash: hashOf(code), lastFour: code.slice(-4) });
  await tx.run(sql`update accounts set ${columns} where ${identifies(account)}`);
  await tx.run(
    insertInto('gift_card_codes', {
      merchantId: account.merchantId,
      accountId: account.id,
      sealedCode: vault.seal(account.merchantId, code),
      expiresAt: later(tx.now, DAY_MS),
    }),
  );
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
