import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { json } from '../schema/columns.ts';

/** By our key, the processor's reference. */
export type Moved = Record<string, string>;

interface Lineage {
  merchantId: string;
  lineage: string;
}

export async function findForgotten(db: Db, request: Lineage): Promise<Moved | undefined> {
  const row = await db
    .of(request)
    .selectFrom('forgottenRequests')
    .select('moved')
    .where('lineage', '=', request.lineage)
    .executeTakeFirst();
  return row?.moved;
}

export async function saveForgotten(
  tx: Tx,
  { merchantId, lineage }: Lineage,
  moved: Moved,
): Promise<void> {
  await tx
    .of({ merchantId })
    .insertInto('forgottenRequests')
    .values({ merchantId, lineage, moved: json(moved) })
    .onConflict((conflict) =>
      conflict.columns(['merchantId', 'lineage']).doUpdateSet({ moved: json(moved) }),
    )
    .execute();
}

export async function deleteForgotten(tx: Tx, request: Lineage): Promise<void> {
  await tx
    .of(request)
    .deleteFrom('forgottenRequests')
    .where('lineage', '=', request.lineage)
    .execute();
}

/** Whether any merchant has it. Several can share one account at a processor. */
export async function isKnownKey(db: Db, key: string): Promise<boolean> {
  const row = await db.acrossMerchants
    .selectFrom('merchants')
    .innerJoin('operations', 'operations.merchantId', 'merchants.id')
    .select('operations.id')
    .where('operations.id', '=', key)
    .executeTakeFirst();
  return row !== undefined;
}

const RECORDS = {
  payment: 'payments',
  payout: 'payouts',
  refund: 'refunds',
  appeasement: 'refunds',
  issueValue: 'accounts',
  outsideGiftCard: 'operations',
  plan: 'plans',
} as const;

/** Whether a workflow that moves money is about a record that is not there. */
export async function isForgotten(db: Db, workflow: string, record: Ref): Promise<boolean> {
  if (!Object.hasOwn(RECORDS, workflow)) return false;
  const row = await db
    .of(record)
    .selectFrom(RECORDS[workflow as keyof typeof RECORDS])
    .select('id')
    .where('id', '=', record.id)
    .executeTakeFirst();
  return row === undefined;
}

/** Whether an operation of this lineage is in the books: its request has been repeated, or its money booked. */
export async function hasLineage(db: Db, { merchantId, lineage }: Lineage): Promise<boolean> {
  const row = await db
    .of({ merchantId })
    .selectFrom('operations')
    .select('id')
    .where('id', '>', `op_${lineage}`)
    .where('id', '<=', `op_${lineage}`.padEnd(29, 'z'))
    .executeTakeFirst();
  return row !== undefined;
}
