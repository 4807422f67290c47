import type { Tender } from '../../core/payments/tender.ts';
import type { Operation } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { newId } from '../ids.ts';
import {
  currencyColumns,
  document,
  fromDocument,
  identifies,
  insertInto,
  matching,
  moneyOf,
  type Sql,
  type Stored,
  sql,
} from '../sql.ts';

export async function selectOperations(db: Db, condition: Sql): Promise<Operation[]> {
  const rows = await db.rows<Stored<Operation, 'amount'>>(
    sql`select * from operations where ${condition}`,
  );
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
  return selectOperations(
    db,
    sql`${matching({ merchantId, orderId, tenderId: id })} order by position`,
  );
}

export async function operationsOfOwner(db: Db, { merchantId, id }: Ref): Promise<Operation[]> {
  return selectOperations(db, sql`${matching({ merchantId, ownerId: id })} order by position`);
}

export async function findOperation(db: Db, ref: Ref): Promise<Operation | undefined> {
  return (await selectOperations(db, identifies(ref)))[0];
}

export async function lockOperation(tx: Tx, ref: Ref): Promise<Operation> {
  return required(
    (await selectOperations(tx, sql`${identifies(ref)} for no key update`))[0],
    'operation',
  );
}

export type NewOperation = Pick<
  Operation,
  'merchantId' | 'processorId' | 'type' | 'process' | 'ownerId' | 'amount'
> &
  Partial<
    Pick<
      Operation,
      'id' | 'step' | 'orderId' | 'tenderId' | 'authorizationId' | 'sealedToken' | 'details'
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
  const operation = { id: newId('op'), ...blank, ...given, ...unanswered, createdAt: tx.now };
  const columns = {
    ...currencyColumns(operation.amount.currency),
    details: document(operation.details),
  };
  await tx.run(insertInto('operations', { ...operation, ...columns }));
  return operation;
}

export async function reassignOperation(
  tx: Tx,
  operation: Operation,
  serves: string,
): Promise<void> {
  const details = document({ ...operation.details, serves });
  await tx.run(sql`update operations set details = ${details} where ${identifies(operation)}`);
}
