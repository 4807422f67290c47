import type { ProcessorResponse } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { isWaiting, SOURCE_TYPES, sourceInState } from '../../core/sources/source.ts';
import { insertOperation, operationsOfOwner } from '../../db/processors/operations.ts';
import { lockSource, saveSource } from '../../db/sources/sources.ts';
import type { Context } from '../context.ts';
import { openOrOutcome, workWithProcessor } from '../processors/call-processor.ts';
import { decideSource } from './decide-source.ts';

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
