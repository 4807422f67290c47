import { sql } from 'kysely';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import type { Row } from '../schema/tables.ts';

export type SecondFactor = Pick<
  Row<'users'>,
  'sealedTotpSecret' | 'totpCounter' | 'recoveryCodeHashes'
>;

export async function saveSecondFactor(tx: Tx, user: Ref, factor: SecondFactor): Promise<void> {
  await tx.of(user).updateTable('users').set(factor).where('id', '=', user.id).execute();
}

/** False if a code of this period, or of a later one, has been used. */
export async function spendCounter(db: Db, user: Ref, totpCounter: number): Promise<boolean> {
  const { numUpdatedRows } = await db
    .of(user)
    .updateTable('users')
    .set({ totpCounter })
    .where('id', '=', user.id)
    .where('totpCounter', '<', totpCounter)
    .executeTakeFirstOrThrow();
  return numUpdatedRows === 1n;
}

/** False if the user has no such code, or has used it. */
export async function spendRecoveryCode(db: Db, user: Ref, hash: string): Promise<boolean> {
  const { numUpdatedRows } = await db
    .of(user)
    .updateTable('users')
    .set({ recoveryCodeHashes: sql`array_remove(recovery_code_hashes, ${hash})` })
    .where('id', '=', user.id)
    .where(sql<boolean>`${hash} = any(recovery_code_hashes)`)
    .executeTakeFirstOrThrow();
  return numUpdatedRows === 1n;
}
