import { connectProcessor } from '../../connectors/processors/index.ts';
import type { Processor, ProcessorRequest } from '../../connectors/processors/processor.ts';
import type { Tender } from '../../core/payments/tender.ts';
import type { Step } from '../../core/processors/card-steps.ts';
import {
  isDecided,
  type Operation,
  type Outcome,
  type ProcessorResponse,
} from '../../core/processors/operation.ts';
import { required } from '../../core/refusal.ts';
import { HOUR_MS } from '../../core/time.ts';
import type { WorkflowName } from '../../core/workflows/contracts.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { findOperation, insertOperation } from '../../db/processors/operations.ts';
import { configOf, getProcessor } from '../../db/processors/processors.ts';
import type { Context } from '../context.ts';
import { recordOutcome } from './record-outcome.ts';

export type Connect = (
  db: Db,
  user: { merchantId: string; processorId: string | null },
) => Promise<Processor>;

export interface ProcessorWork<Locked> {
  lock(tx: Tx): Promise<Locked>;
  /** Acts on the outcomes so far. Returns the operation to send next, or how the work has ended. */
  advance(tx: Tx, locked: Locked, connect: Connect): Promise<Operation | 'approved' | 'declined'>;
}

/** Allows for clocks that differ, and for a request that is slow to arrive. */
const KEY_LIFETIME_MARGIN_MS = HOUR_MS;

/**
 * Store, call, record, for as long as the processor gives clear answers. No transaction is open
 * during a call, no call goes unrecorded, and an outcome commits together with what follows from it.
 */
export async function workWithProcessor<Locked>(
  context: Context,
  work: ProcessorWork<Locked>,
): Promise<ProcessorResponse> {
  const { database, vault, log } = context;
  const connect = connector(context);
  let sent: { operation: Operation; outcome: Outcome; isRepeat: boolean } | undefined;
  for (;;) {
    const { next, startedAt } = await database.transaction(async (tx) => {
      const locked = await work.lock(tx);
      if (sent) await recordOutcome(tx, vault, sent.operation, sent.outcome, !sent.isRepeat);
      return { next: await work.advance(tx, locked, connect), startedAt: tx.now };
    });
    if (typeof next === 'string') return { state: next };
    if (next.id === sent?.operation.id) {
      if (sent.outcome.state === 'unknown')
        log.warn({ operationId: next.id, cause: sent.outcome.cause }, 'Outcome unknown');
      return { state: next.state, operationId: next.id };
    }
    const processor = await connect(database, next);
    // An operation that was stored just now carries this very transaction's time.
    const isRepeat = next.createdAt !== startedAt;
    sent = { operation: next, outcome: await send(context, processor, next, isRepeat), isRepeat };
  }
}

function connector({ vault, http }: Context): Connect {
  const connected = new Map<string, Processor>();
  return async (db, { merchantId, processorId }) => {
    const id = required(processorId, 'processor');
    const processor =
      connected.get(id) ??
      connectProcessor(configOf(vault, await getProcessor(db, { merchantId, id })), http);
    connected.set(id, processor);
    return processor;
  };
}

async function send(
  context: Context,
  processor: Processor,
  operation: Operation,
  isRepeat: boolean,
): Promise<Outcome> {
  const request = { ...(await requestOf(context, operation)), isRepeat };
  const found = isRepeat ? await processor.lookUp?.(operation.type, request) : undefined;
  if (found && found.state !== 'unknown') return found;
  const ageMs = context.clock().getTime() - operation.createdAt.getTime();
  if (ageMs > processor.traits.keyLifetimeMs - KEY_LIFETIME_MARGIN_MS) {
    return { state: 'unknown', cause: 'Not sent: the processor may have forgotten the key.' };
  }
  // No customer is there to give a card, or to confirm one, for a charge that the merchant initiates.
  const unattended: Outcome | undefined = request.subsequent && {
    state: 'declined',
    code: 'customer_needed',
  };
  if (unattended && request.token === null) return unattended;
  const outcome = await processor[operation.type]?.(request);
  if (unattended && outcome?.state === 'requiresAction') return unattended;
  return outcome ?? { state: 'declined', code: 'not_supported' };
}

async function requestOf(context: Context, operation: Operation): Promise<ProcessorRequest> {
  const { database, vault } = context;
  const {
    merchantId,
    id: key,
    orderId,
    tenderId,
    authorizationId,
    amount,
    reference,
    sealedToken,
    details,
  } = operation;
  const request = {
    ...details,
    key,
    isRepeat: true,
    orderId,
    amount,
    reference,
    token: sealedToken && vault.open(merchantId, sealedToken),
  };
  if (authorizationId) {
    const authorization = await requestOf(
      context,
      required(await findOperation(database, { merchantId, id: authorizationId }), 'authorization'),
    );
    const { payType, siteId, country } = authorization;
    return { payType, siteId, country, ...request, authorization };
  }
  if (operation.type !== 'refund' || orderId === null) return request;
  const imported = (await tendersOfOrder(database, { merchantId, id: orderId })).find(
    ({ id }) => id === tenderId,
  );
  return { ...request, authorization: { reference: imported?.reference ?? null } };
}

/** An operation that exists already, or a step that is stored now. */
export async function operationFor(
  tx: Tx,
  next: Step | Operation,
  tender: Tender,
  owner: { process: WorkflowName; ownerId: string; details?: Operation['details'] },
): Promise<Operation> {
  if ('id' in next) return next;
  const { subsequent, ...step } = next;
  return insertOperation(tx, {
    ...step,
    ...owner,
    merchantId: tender.merchantId,
    processorId: required(tender.processorId, 'processor'),
    orderId: tender.orderId,
    tenderId: tender.id,
    sealedToken: step.type === 'authorize' ? tender.sealedToken : null,
    details: { ...owner.details, ...(subsequent && { subsequent }) },
  });
}

/** For work that is one operation: itself while it is open, and then its outcome. */
export function openOrOutcome(operation: Operation): Operation | 'approved' | 'declined' {
  return isDecided(operation.state) ? (operation.state as 'approved' | 'declined') : operation;
}
