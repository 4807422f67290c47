import { CancellationScope, isCancellation } from '@temporalio/workflow';
import { refOf } from '../core/ref.ts';
import type { WorkflowInputs } from '../core/workflows/contracts.ts';
import { askBriefly, awaitCustomer } from './processor.ts';
import { activities, localActivities } from './steps.ts';

/** Waits, for days if need be, for a customer to confirm a source or for their money to arrive. */
export async function source(input: WorkflowInputs['source']): Promise<void> {
  const ref = refOf(input);
  try {
    const { operationId } = await askBriefly(() => activities.confirmSource(ref));
    if (operationId) await awaitCustomer(() => activities.confirmSource(ref), input.expiresAtMs);
  } catch (error) {
    if (!isCancellation(error)) throw error;
  }
  await CancellationScope.nonCancellable(() => localActivities.expireSource(ref));
}
