import { CancellationScope, isCancellation } from '@temporalio/workflow';
import { type ProcessInputs, refOf } from '../core/processes.ts';
import { askBriefly, awaitCustomer } from './processor.ts';
import { books, outside } from './steps.ts';

/** Waits, for days if need be, for a customer to confirm a source or for their money to arrive. */
export async function source(input: ProcessInputs['source']): Promise<void> {
  const ref = refOf(input);
  try {
    const { operationId } = await askBriefly(() => outside.confirmSource(ref));
    if (operationId) await awaitCustomer(() => outside.confirmSource(ref), input.expiresAtMs);
  } catch (error) {
    if (!isCancellation(error)) throw error;
  }
  await CancellationScope.nonCancellable(() => books.expireSource(ref));
}
