import { sql } from 'kysely';
import type { Tender } from '../../core/payments/tender.ts';
import type { Operation } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { newId } from '../ids.ts';
import { currencyColumns, document, fromDocument, moneyOf } from '../schema/columns.ts';
import type { Choice } from '../schema/tables.ts';

export async function selectOperations(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'operations'>,
): Promise<Operation[]> {
  const rows = await choose(
    db.of(owner).selectFrom('operations').selectAll().orderBy('position'),
  ).execute();
  return rows.map((row) => ({
    ...row,
    amount: moneyOf(row, row.amount),
    details: fromDocument(row.details),
  }));
}

export async function operationsOfTender(
  db: Db,
  { merchantId, orderId, id }: Tender,
): Promise<Operation[]> {
  return selectOperations(db, { merchantId }, (rows) =>
    rows.where('orderId', '=', orderId).where('tenderId', '=', id),
  );
}

export async function operationsOfOwner(db: Db, { merchantId, id }: Ref): Promise<Operation[]> {
  return selectOperations(db, { merchantId }, (rows) => rows.where('ownerId', '=', id));
}

export function operationsOfOrder(db: Db, order: Ref): Promise<Operation[]> {
  return selectOperations(db, order, (rows) => rows.where('orderId', '=', order.id));
}

export function lockOperationsOfOrder(tx: Tx, order: Ref): Promise<Operation[]> {
  return selectOperations(tx, order, (rows) =>
    rows.where('orderId', '=', order.id).forNoKeyUpdate(),
  );
}

export async function findOperation(db: Db, ref: Ref): Promise<Operation | undefined> {
  return (await selectOperations(db, ref, (rows) => rows.where('id', '=', ref.id)))[0];
}

/** A processor's word counts only for what was sent to it. */
export async function findOperationAt(
  db: Db,
  processor: Ref,
  key: string,
): Promise<Operation | undefined> {
  const operation = await findOperation(db, { merchantId: processor.merchantId, id: key });
  return operation?.processorId === processor.id ? operation : undefined;
}

/** The operations that a processor knows by this reference, oldest first. */
export function operationsNamed(db: Db, processor: Ref, reference: string): Promise<Operation[]> {
  return selectOperations(db, processor, (rows) =>
    rows.where('processorId', '=', processor.id).where('reference', '=', reference),
  );
}

/** The newest that a workflow is still trying to get through to the processor. */
export function undecidedAt(
  db: Db,
  processor: Ref,
  since: Date,
  limit: number,
): Promise<Operation[]> {
  return selectOperations(db, processor, (rows) =>
    rows
      .where('processorId', '=', processor.id)
      .where('createdAt', '>=', since)
      .where('state', '=', 'unknown')
      // A first authorization is given up within seconds, and stays undecided for good.
      .where((eb) => eb('type', '<>', 'authorize').or(sql<boolean>`details ? 'subsequent'`))
      .clearOrderBy()
      .orderBy('createdAt', 'desc')
      .limit(limit),
  );
}

export async function lockOperation(tx: Tx, ref: Ref): Promise<Operation> {
  const [operation] = await selectOperations(tx, ref, (rows) =>
    rows.where('id', '=', ref.id).forNoKeyUpdate(),
  );
  return required(operation, 'operation');
}

export type NewOperation = Pick<
  Operation,
  'merchantId' | 'processorId' | 'type' | 'process' | 'ownerId' | 'amount'
> &
  Partial<
    Pick<
      Operation,
      | 'id'
      | 'step'
      | 'orderId'
      | 'tenderId'
      | 'authorizationId'
      | 'sealedToken'
      | 'details'
      | 'state'
      | 'reference'
      | 'actionUrl'
    >
  >;

/** Stored before it is sent, so that no call to a processor is ever forgotten. */
export async function insertOperation(tx: Tx, given: NewOperation): Promise<Operation> {
  const blank = {
    step: '',
    orderId: null,
    tenderId: null,
    authorizationId: null,
    sealedToken: null,
    details: {},
  };
  const unanswered = {
    state: 'unknown',
    reference: null,
    code: null,
    hold: null,
    actionUrl: null,
  } as const;
  const operation = { id: newId('op'), ...blank, ...unanswered, ...given, createdAt: tx.now };
  const columns = {
    ...currencyColumns(operation.amount.currency),
    details: document(operation.details),
  };
  await tx.write(
    { table: 'operations', ids: [operation.id] },
    tx
      .of(operation)
      .insertInto('operations')
      .values({ ...operation, ...columns }),
  );
  return operation;
}

export async function updateOperation(tx: Tx, operation: Operation): Promise<void> {
  const { state, reference, code, hold, actionUrl, sealedToken } = operation;
  await tx.write(
    { table: 'operations', ids: [operation.id] },
    tx
      .of(operation)
      .updateTable('operations')
      .set({
        state,
        reference,
        code,
        hold,
        actionUrl,
        sealedToken,
        details: document(operation.details),
      })
      .where('id', '=', operation.id),
  );
}

/** Leaves it alone if an event has decided it meanwhile. */
export async function forgetRejection(tx: Tx, ref: Ref): Promise<void> {
  await tx
    .of(ref)
    .updateTable('operations')
    .set({ code: null })
    .where('id', '=', ref.id)
    .where('state', '=', 'unknown')
    .execute();
}

/** For one that was booked as the processor's own, and turns out to be a request's. */
export async function reassignOperation(tx: Tx, operation: Operation): Promise<void> {
  const { id, process, ownerId, details } = operation;
  await tx
    .of(operation)
    .updateTable('operations')
    .set({ process, ownerId, details: document(details) })
    .where('id', '=', id)
    .execute();
}
