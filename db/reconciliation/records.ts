/** What a settlement file is compared with. It is read by the thousand, and so has few columns. */

import { sql } from 'kysely';
import type { OperationType } from '../../core/processors/operation.ts';
import { SETTLED_BY_OPERATOR } from '../../core/processors/recognize.ts';
import type { Recorded } from '../../core/reconciliation/books.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { anyOf } from '../conditions.ts';
import { moneyOf } from '../schema/columns.ts';
import type { Choice } from '../schema/tables.ts';

export interface RecordedOperation extends Recorded {
  /** Unique among operations, and smaller to keep than an id. */
  position: number;
  createdAt: Date;
}

export function isOperation(record: Recorded): record is RecordedOperation {
  return 'position' in record;
}

const TYPES: Partial<Record<OperationType, Recorded['type']>> = {
  authorize: 'authorization',
  capture: 'capture',
  refund: 'refund',
  payout: 'refund',
};

const COMMON = ['id', 'reference', 'orderId', 'amount', 'currency', 'digits'] as const;

async function operations(
  db: Db,
  processor: Ref,
  choose: Choice<'operations'>,
): Promise<RecordedOperation[]> {
  const all = db
    .of(processor)
    .selectFrom('operations')
    .selectAll()
    .where('processorId', '=', processor.id)
    .where('type', 'in', Object.keys(TYPES) as OperationType[])
    // Of what was declined, only a refund that bounced has moved money.
    .where((eb) =>
      eb('state', '<>', 'declined').or(
        eb('type', '=', 'refund')
          .and('reference', 'is not', null)
          .and('code', '<>', SETTLED_BY_OPERATOR),
      ),
    );
  const rows = await choose(all)
    .clearSelect()
    .select([...COMMON, 'tenderId', 'type', 'state', 'position', 'createdAt'])
    .execute();
  return rows.map((row) => ({
    ...row,
    type: required(TYPES[row.type], 'type of record'),
    position: Number(row.position),
    amount: moneyOf(row, row.amount),
  }));
}

async function others(
  db: Db,
  processor: Ref,
  column: 'reference' | 'orderId',
  values: readonly string[],
): Promise<Recorded[]> {
  const disputes = await db
    .of(processor)
    .selectFrom('disputes')
    .select([...COMMON, 'tenderId', 'state'])
    .where('processorId', '=', processor.id)
    .where(column, '=', anyOf(values))
    .execute();
  const imports = await db
    .of(processor)
    .selectFrom('tenders')
    .select(COMMON)
    .where('processorId', '=', processor.id)
    .where('paymentId', 'is', null)
    .where(column, '=', anyOf(values))
    .execute();
  return [
    ...disputes.map((row) => ({ ...row, type: 'dispute' as const })),
    ...imports.map((row) => ({
      ...row,
      // A tender's id is unique only within its order.
      id: `${row.orderId}/${row.id}`,
      tenderId: row.id,
      type: 'import' as const,
      state: 'approved' as const,
    })),
  ].map((row) => ({ ...row, amount: moneyOf(row, row.amount) }));
}

/** A file may name an operation by the processor's reference, or by our id. */
export async function recordsNamed(db: Db, processor: Ref, names: string[]): Promise<Recorded[]> {
  const named = await operations(db, processor, (rows) =>
    rows
      .where((eb) => eb('reference', '=', anyOf(names)).or('id', '=', anyOf(names)))
      .orderBy('position'),
  );
  return [...named, ...(await others(db, processor, 'reference', names))];
}

export async function recordsOfOrders(db: Db, processor: Ref, ids: string[]): Promise<Recorded[]> {
  const own = await operations(db, processor, (rows) =>
    rows.where('orderId', '=', anyOf(ids)).orderBy('position'),
  );
  return [...own, ...(await others(db, processor, 'orderId', ids))];
}

/** The operations that moved money in a period, which its settlement file should hold. */
export async function* settledBetween(
  db: Db,
  processor: Ref,
  { from, to }: { from: Date; to: Date },
  limit: number,
): AsyncGenerator<RecordedOperation[]> {
  let last: Pick<RecordedOperation, 'createdAt' | 'position'> | undefined = {
    createdAt: from,
    position: Number.MIN_SAFE_INTEGER,
  };
  while (last) {
    const { createdAt, position } = last;
    const page: RecordedOperation[] = await operations(db, processor, (rows) =>
      rows
        .where('state', '=', 'approved')
        .where('type', '<>', 'authorize')
        .where('createdAt', '>=', createdAt)
        .where('createdAt', '<', to)
        .where(sql<boolean>`(created_at > ${createdAt} or position > ${position})`)
        .orderBy('createdAt')
        .orderBy('position')
        .limit(limit),
    );
    yield page;
    last = page[limit - 1];
  }
}
