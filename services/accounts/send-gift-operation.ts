import type { ProcessorResponse } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { lockOperation } from '../../db/processors/operations.ts';
import type { Context } from '../context.ts';
import { openOrOutcome, workWithProcessor } from '../processors/call-processor.ts';

/** Sends an operation on a gift card that an outside provider keeps. Its value is not in our ledger. */
export async function sendGiftOperation(context: Context, ref: Ref): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockOperation(tx, ref),
    advance: async (tx) => openOrOutcome(await lockOperation(tx, ref)),
  });
}
