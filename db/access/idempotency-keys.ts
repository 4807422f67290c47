import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';

export interface IdempotencyKey {
  merchantId: string;
  route: string;
  key: string;
  fingerprint: Buffer;
  /** Whether a request with another fingerprint takes the key over. */
  isReusable?: boolean;
  /** Unless this is false, it is kept for good. */
  guardsMoney?: boolean;
}

/** False if it has been used. While the request that used it is still running, this waits for its end. */
export async function claimKey(
  tx: Tx,
  { isReusable, ...request }: IdempotencyKey,
): Promise<boolean> {
  const { fingerprint } = request;
  const { numInsertedOrUpdatedRows } = await tx
    .of(request)
    .insertInto('idempotencyKeys')
    .values({ ...request, createdAt: tx.now })
    .onConflict((conflict) =>
      isReusable
        ? conflict
            .columns(['merchantId', 'route', 'key'])
            .doUpdateSet({ fingerprint, resourceId: null, createdAt: tx.now })
            .where('idempotencyKeys.fingerprint', '<>', fingerprint)
        : conflict.doNothing(),
    )
    .executeTakeFirstOrThrow();
  return numInsertedOrUpdatedRows === 1n;
}

export function findKey(
  db: Db,
  { merchantId, route, key }: IdempotencyKey,
): Promise<{ fingerprint: Buffer; resourceId: string | null } | undefined> {
  return db
    .of({ merchantId })
    .selectFrom('idempotencyKeys')
    .select(['fingerprint', 'resourceId'])
    .where((eb) => eb.and({ route, key }))
    .executeTakeFirst();
}

export async function saveResult(
  tx: Tx,
  { merchantId, route, key }: IdempotencyKey,
  resourceId: string,
): Promise<void> {
  await tx.write(
    { table: 'idempotencyKeys' },
    tx
      .of({ merchantId })
      .updateTable('idempotencyKeys')
      .set({ resourceId })
      .where((eb) => eb.and({ route, key })),
  );
}
