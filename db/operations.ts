import type { Money } from '../core/money.ts';
import {
  isDecided,
  type Operation,
  type OperationType,
  type Outcome,
  withOutcome,
} from '../core/operation.ts';
import type { Ref } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import type { Tender } from '../core/tender.ts';
import { resolve } from './attention.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { newId } from './ids.ts';
import {
  assign,
  currencyColumns,
  identifies,
  insertInto,
  matching,
  moneyOf,
  type Sql,
  type Stored,
  sql,
} from './sql.ts';

/** Names an operation by what it is for, so that every retry finds the same one. */
export interface Intent {
  tender: Tender;
  type: OperationType;
  /** Tells apart the operations of one type on one tender. */
  step?: string;
}

async function first(db: Db, statement: Sql): Promise<Operation | undefined> {
  const row = await db.maybe<Stored<Operation, 'amount'>>(statement);
  return row && { ...row, amount: moneyOf(row, row.amount) };
}

function keyOf({ tender, type, step = '' }: Intent): Record<string, string> {
  const { merchantId, orderId, id: tenderId } = tender;
  return { merchantId, orderId, tenderId, type, step };
}

export async function findOperation(db: Db, intent: Intent): Promise<Operation | undefined> {
  return first(db, sql`select * from operations where ${matching(keyOf(intent))}`);
}

export async function findOperationById(db: Db, ref: Ref): Promise<Operation | undefined> {
  return first(db, sql`select * from operations where ${identifies(ref)}`);
}

/** The order's lock must be held. */
export async function ensureOperation(
  tx: Tx,
  intent: Intent,
  details: { ownerId: string; amount: Money },
): Promise<Operation> {
  const row = {
    ...keyOf(intent),
    ...details,
    ...currencyColumns(details.amount.currency),
    id: newId('op'),
    processorId: required(intent.tender.processorId, 'processor'),
    state: 'unknown',
    createdAt: tx.now,
  };
  const insert = sql`${insertInto('operations', row)} on conflict do nothing returning *`;
  return (await first(tx, insert)) ?? required(await findOperation(tx, intent), 'operation');
}

export async function lockOperation(tx: Tx, ref: Ref): Promise<Operation> {
  const statement = sql`select * from operations where ${identifies(ref)} for no key update`;
  return required(await first(tx, statement), 'operation');
}

/** Records a reply or an event. Returns the operation as it then stands. */
export async function recordOutcome(tx: Tx, ref: Ref, outcome: Outcome): Promise<Operation> {
  const before = await lockOperation(tx, ref);
  const after = withOutcome(before, outcome);
  if (after === before) return before;
  const { state, reference, code, actionUrl } = after;
  await tx.run(sql`
    update operations set ${assign({ state, reference, code, actionUrl })}
    where ${identifies(ref)}`);
  if (isDecided(state)) await resolve(tx, ref);
  return after;
}
