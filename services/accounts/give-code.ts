import { randomInt } from 'node:crypto';
import type { Ref } from '../../core/ref.ts';
import { DAY_MS, later } from '../../core/time.ts';
import { hashOf } from '../../db/accounts/gift-cards.ts';
import type { Tx } from '../../db/client/database.ts';
import type { Vault } from '../../db/secrets.ts';
import { assign, identifies, insertInto, sql } from '../../db/sql.ts';

/** Crockford's base 32, which leaves out the letters that are mistaken for digits. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

/** 100 random bits, as five groups of four. */
function newCode(): string {
  const group = (): string => Array.from({ length: 4 }, () => ALPHABET[randomInt(32)]).join('');
  return Array.from({ length: 5 }, group).join('-');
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
