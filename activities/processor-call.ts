import { connectProcessor } from '../connectors/processors/index.ts';
import { isDecided, type Operation, type OperationState, type Outcome } from '../core/operation.ts';
import { required } from '../core/refusal.ts';
import type { Tender } from '../core/tender.ts';
import { HOUR_MS } from '../core/time.ts';
import type { Tx } from '../db/database.ts';
import { findOperation } from '../db/operations.ts';
import { configOf, findProcessor } from '../db/processors.ts';
import type { Context } from './context.ts';

/** What a workflow learns of an operation. Null means that there was nothing to ask. */
export type Answer = { state: OperationState; operationId: string } | null;

export interface ProcessorCall {
  /** Takes the order's lock and stores the operation, unless it is no longer needed. */
  prepare(tx: Tx): Promise<{ operation: Operation; tender: Tender } | null>;
  /** Takes the order's lock, records the outcome, and acts on it in the same transaction. */
  record(tx: Tx, operation: Operation, outcome: Outcome): Promise<Operation>;
}

/** Allows for clocks that differ, and for a request that is slow to arrive. */
const KEY_LIFETIME_MARGIN_MS = HOUR_MS;

/** Store, call, record: no transaction is open during the call, and no call goes unrecorded. */
export async function callProcessor(context: Context, call: ProcessorCall): Promise<Answer> {
  const prepared = await context.database.transaction(call.prepare);
  if (!prepared) return null;
  const outcome = await send(context, prepared.operation, prepared.tender);
  const { state, id } = await context.database.transaction((tx) =>
    call.record(tx, prepared.operation, outcome),
  );
  if (state === 'unknown') context.log.warn({ operationId: id, outcome }, 'Outcome unknown');
  return { state, operationId: id };
}

async function send(context: Context, operation: Operation, tender: Tender): Promise<Outcome> {
  const { database, vault, http, clock } = context;
  if (isDecided(operation.state)) return { state: 'unknown', cause: 'Not sent: already decided.' };
  const stored = required(
    await findProcessor(database, { id: operation.processorId }),
    'processor',
  );
  const processor = connectProcessor(configOf(vault, stored), http);
  const ageMs = clock().getTime() - operation.createdAt.getTime();
  if (ageMs > processor.keyLifetimeMs - KEY_LIFETIME_MARGIN_MS) {
    return { state: 'unknown', cause: 'Not sent: the processor may have forgotten the key.' };
  }
  const authorization =
    operation.type === 'authorize'
      ? undefined
      : await findOperation(database, { tender, type: 'authorize' });
  return processor[operation.type]({
    key: operation.id,
    orderId: operation.orderId,
    amount: operation.amount,
    token: operation.type === 'authorize' ? tender.token : null,
    authorization: {
      key: authorization?.id ?? null,
      reference: authorization?.reference ?? tender.reference,
    },
  });
}
