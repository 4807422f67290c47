import type { Processor, ProcessorRequest } from '../../connectors/processors/processor.ts';
import type { Tender } from '../../core/payments/tender.ts';
import type { Step } from '../../core/processors/card-steps.ts';
import {
  afterRejection,
  isDecided,
  type Operation,
  type Outcome,
  PATIENCE_MS,
  type ProcessorResponse,
  wasOnlyRejected,
} from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { HOUR_MS, later } from '../../core/time.ts';
import type { WorkflowName } from '../../core/workflows/contracts.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { orderOf } from '../../db/orders/orders.ts';
import {
  forgetRejection,
  insertOperation,
  lockOperation,
  lockOperationsOfOrder,
} from '../../db/processors/operations.ts';
import type { StoredProcessor } from '../../db/processors/processors.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import type { Vault } from '../../db/secrets.ts';
import type { Context } from '../context.ts';
import { recallOutcome } from '../recovery/recall-outcome.ts';
import { flagFault } from './flag-fault.ts';
import { flagUnknownOutcome } from './flag-unknown-outcome.ts';
import { followNews } from './follow-movement.ts';
import { requestOf } from './load-request.ts';
import { openProcessor } from './open-processor.ts';
import { keyOfStep } from './operation-key.ts';
import { saveOutcome } from './record-outcome.ts';

export type Connect = (
  db: Db,
  user: { merchantId: string; processorId: string | null },
) => Promise<Connected>;

type Connected = Processor & Pick<StoredProcessor, 'wasRestored'>;

/** What one transaction of the work has at hand. */
export interface Turn {
  connect: Connect;
  /** False once a call has been made. */
  isFirst: boolean;
  /** Locked, and as they were before `advance` stored any. The order's lock must be held. */
  operationsOf(tender: Tender): Promise<Operation[]>;
}

/** The operation to send next, or how the work has ended. */
export type Next = Operation | 'approved' | 'declined';

export interface ProcessorWork<Locked> {
  lock(tx: Tx): Promise<Locked>;
  /** Acts on the outcomes so far. */
  advance(tx: Tx, locked: Locked, turn: Turn): Promise<Next>;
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
  let sent: Attempt | undefined;
  for (;;) {
    const step = await database.transaction(async (tx): Promise<ProcessorResponse | Sending> => {
      const locked = await work.lock(tx);
      let known = sent && (await recordAttempt(tx, vault, sent));
      const next = await work.advance(tx, locked, {
        connect,
        isFirst: !sent,
        async operationsOf(tender) {
          known ??= await lockOperationsOfOrder(tx, orderOf(tender));
          return known.filter(({ tenderId }) => tenderId === tender.id);
        },
      });
      if (typeof next === 'string') return { state: next };
      if (next.id === sent?.operation.id) return { state: next.state, operationId: next.id };
      // An operation that was stored just now carries this very transaction's time.
      const isFirst = next.createdAt === tx.now;
      // This attempt may get through, and we may not live to record that.
      if (wasOnlyRejected(next)) await forgetRejection(tx, next);
      const isRepeat = !isFirst && !wasOnlyRejected(next);
      return { operation: next, isFirst, isRepeat, known: known ?? [] };
    });
    if ('state' in step) {
      if (step.operationId && sent && 'cause' in sent.outcome)
        log.warn({ operationId: step.operationId, cause: sent.outcome.cause }, 'Outcome unknown');
      return step;
    }
    const { operation, isRepeat, known } = step;
    const processor = await database.once((db) => connect(db, operation));
    const request = { ...(await requestOf(context, operation, known)), isRepeat };
    const recalled = processor.wasRestored
      ? await recallOutcome(context, processor, operation, request)
      : undefined;
    sent = { ...step, outcome: recalled ?? (await send(context, processor, operation, request)) };
    if (sent.outcome.state === 'declined')
      await lookForCause(context, processor, operation, request);
  }
}

interface Sending {
  operation: Operation;
  isFirst: boolean;
  /** Whether an earlier attempt may have been carried out. */
  isRepeat: boolean;
  /** Others of its order that have been read. */
  known: readonly Operation[];
}

type Attempt = Sending & { outcome: Outcome };

/** Returns the operations of its order as they then stand. */
async function recordAttempt(tx: Tx, vault: Vault, attempt: Attempt): Promise<Operation[]> {
  const { operation, outcome, isFirst, isRepeat } = attempt;
  const { merchantId, orderId } = operation;
  const stored =
    orderId === null
      ? [await lockOperation(tx, operation)]
      : await lockOperationsOfOrder(tx, { merchantId, id: orderId });
  const before = required(
    stored.find(({ id }) => id === operation.id),
    'operation',
  );
  const meant =
    outcome.state === 'rejected' ? afterRejection(operation, outcome, isRepeat) : outcome;
  const after = await saveOutcome(tx, vault, before, meant, isFirst);
  // A workflow that was started again counts its hours anew.
  if (
    meant.state === 'unknown' &&
    operation.createdAt <= later(tx.now, -PATIENCE_MS) &&
    operation.process !== 'source'
  )
    await flagUnknownOutcome(tx, operation);
  if (outcome.state === 'rejected') await flagFault(tx, processorOf(operation), outcome);
  return stored.map((it) => (it === before ? after : it));
}

/** A refusal may mean that someone at the processor has taken or freed the money, and no event has told us. */
async function lookForCause(
  context: Context,
  processor: Processor,
  operation: Operation,
  { authorization }: ProcessorRequest,
): Promise<void> {
  if (!authorization || !('key' in authorization)) return;
  const found = await processor.inspect?.(authorization);
  if (found && 'news' in found) await followNews(context, processorOf(operation), found.news);
}

function processorOf({ merchantId, processorId }: Operation): Ref {
  return { merchantId, id: processorId };
}

function connector(context: Context): Connect {
  const connected = new Map<string, Connected>();
  return async (db, { merchantId, processorId }) => {
    const id = required(processorId, 'processor');
    const known = connected.get(id);
    if (known) return known;
    const stored = await getProcessor(db, { merchantId, id });
    const { wasRestored } = stored;
    const processor = { ...openProcessor(context, stored), wasRestored };
    connected.set(id, processor);
    return processor;
  };
}

async function send(
  context: Context,
  processor: Processor,
  operation: Operation,
  request: ProcessorRequest,
): Promise<Outcome> {
  const found = request.isRepeat ? await processor.lookUp?.(operation.type, request) : undefined;
  if (found && found.state !== 'unknown' && found.state !== 'rejected') return found;
  const ageMs = context.clock().getTime() - operation.createdAt.getTime();
  if (request.isRepeat && ageMs > processor.traits.keyLifetimeMs - KEY_LIFETIME_MARGIN_MS) {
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

/** An operation that exists already, or a step that is stored now. */
export async function operationFor(
  tx: Tx,
  next: Step | Operation,
  tender: Tender,
  earlier: readonly Operation[],
  owner: { process: WorkflowName; ownerId: string; details?: Operation['details'] },
): Promise<Operation> {
  if ('id' in next) return next;
  const { subsequent, ...step } = next;
  // Each capture is a request of its own, under the client's key for it.
  const captureId = owner.details?.serves?.startsWith('cap_') ? owner.details.serves : undefined;
  return insertOperation(tx, {
    id: keyOfStep(captureId ?? owner.ownerId, tender, next, earlier),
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
export function openOrOutcome(operation: Operation): Next {
  return isDecided(operation.state) ? (operation.state as 'approved' | 'declined') : operation;
}
