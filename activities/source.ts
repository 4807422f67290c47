import type { Ref } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import { isWaiting, SOURCE_TYPES, type Source, sourceInState } from '../core/source.ts';
import type { Tx } from '../db/database.ts';
import { insertOperation, operationsOfOwner } from '../db/operations.ts';
import { announceSource, lockSource, saveSource } from '../db/sources.ts';
import type { Context } from './context.ts';
import { openOrOutcome, type ProcessorResponse, workWithProcessor } from './processor-call.ts';

async function decideSource(tx: Tx, source: Source): Promise<void> {
  await saveSource(tx, source);
  await announceSource(tx, source);
}

/** Asks the processor to start the source, and on each later call how it stands. */
export async function confirmSource(context: Context, ref: Ref): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockSource(tx, ref),
    async advance(tx, source) {
      if (!isWaiting(source))
        return source.state === 'cancelled' || source.state === 'failed' ? 'declined' : 'approved';
      const { merchantId, type, amount } = source;
      const [operation] = await operationsOfOwner(tx, ref);
      if (!operation) {
        const details = {
          source: { type, flow: SOURCE_TYPES[type].flow },
          returnUrl: source.returnUrl ?? undefined,
        };
        const processorId = required(source.processorId, 'processor');
        return insertOperation(tx, {
          merchantId,
          processorId,
          type: 'tokenize',
          process: 'source',
          ownerId: ref.id,
          amount,
          details,
        });
      }
      const { state, actionUrl, sealedToken } = operation;
      if (state === 'approved')
        await decideSource(tx, {
          ...sourceInState(source, sealedToken ? 'chargeable' : 'failed'),
          sealedToken,
        });
      else if (state === 'declined') await decideSource(tx, sourceInState(source, 'failed'));
      else if (actionUrl !== source.actionUrl) await saveSource(tx, { ...source, actionUrl });
      return openOrOutcome(operation);
    },
  });
}

export async function expireSource({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const source = await lockSource(tx, ref);
    if (isWaiting(source)) await decideSource(tx, sourceInState(source, 'cancelled'));
  });
}
