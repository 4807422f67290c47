import {
  contradicts,
  isDecided,
  type Operation,
  type Outcome,
  withOutcome,
} from '../core/operation.ts';
import { type Ref, run, wake } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import type { Tender } from '../core/tender.ts';
import { openAttentionItem, resolveAttentionItems } from './attention.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { newId } from './ids.ts';
import type { Vault } from './secrets.ts';
import {
  assign,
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
} from './sql.ts';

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

/** Returns the operation as it was and as it now stands. */
export async function recordOutcome(
  tx: Tx,
  vault: Vault,
  ref: Ref,
  outcome: Outcome,
): Promise<[Operation, Operation]> {
  const before = await lockOperation(tx, ref);
  const changed = withOutcome(before, outcome);
  if (changed === before) return [before, before];
  const token = outcome.state === 'approved' ? outcome.token : undefined;
  const after = token ? { ...changed, sealedToken: vault.seal(ref.merchantId, token) } : changed;
  const { state, reference, code, hold, actionUrl, sealedToken } = after;
  await tx.run(
    sql`update operations set ${assign({ state, reference, code, hold, actionUrl, sealedToken })} where ${identifies(ref)}`,
  );
  if (isDecided(state)) await resolveAttentionItems(tx, ref);
  if (after.type === 'reverse' && state === 'declined') {
    const message = `The processor refused to release ${after.amount.describe()} of ${after.ownerId} (${code}).`;
    await openAttentionItem(tx, {
      merchantId: ref.merchantId,
      kind: 'reversalFailed',
      subjectId: ref.id,
      orderId: after.orderId,
      message,
    });
  }
  // Any other request waits for the record that the operation serves.
  if (after.process === 'outsideGiftCard') tx.notify(ref.id);
  return [before, after];
}

/** For an outcome that an event or an operator brought. The workflow that waits for it moves the money. */
export async function reportOutcome(
  tx: Tx,
  vault: Vault,
  ref: Ref,
  outcome: Outcome,
  reason: string,
): Promise<void> {
  const [before, after] = await recordOutcome(tx, vault, ref, outcome);
  if (contradicts(after, outcome)) await flagContradiction(tx, after, outcome);
  if (after.state === before.state) return;
  const { merchantId, process, ownerId: id, type, state } = after;
  const owner = { merchantId, id, orderId: after.orderId };
  // These two may have closed: a refund can bounce after it was paid.
  await tx.enqueue(
    process === 'refund' || process === 'appeasement'
      ? run(process, owner, reason)
      : wake(process, owner, reason),
  );
  const gaveUp =
    process === 'payment' &&
    (before.state === 'declined' ||
      (await operationsOfOwner(tx, owner)).some((other) => other.type === 'reverse'));
  if (gaveUp && (type === 'reverse' || (type === 'authorize' && state === 'approved')))
    await tx.enqueue(run('reversal', owner, reason));
  if (process === 'source' && state === 'approved') await flagLateFunds(tx, after);
}

async function flagContradiction(tx: Tx, operation: Operation, outcome: Outcome): Promise<void> {
  const { merchantId, id: subjectId, orderId, type, amount, ownerId, state } = operation;
  const message = `The ${type} of ${amount.describe()} for ${ownerId} is booked as ${state}, and the processor now says ${outcome.state}.`;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'outcomeContradicted',
    subjectId,
    orderId,
    message,
  });
}

async function flagLateFunds(
  tx: Tx,
  { merchantId, ownerId: id, amount, details }: Operation,
): Promise<void> {
  const cancelled = await tx.run(
    sql`select from sources where ${identifies({ merchantId, id })} and state = 'cancelled'`,
  );
  if (!cancelled || details.source?.flow !== 'receiver') return;
  const message = `${amount.describe()} arrived for ${id} after it had been cancelled.`;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'fundsUnused',
    subjectId: id,
    orderId: null,
    message,
  });
}
