import { ChildWorkflowFailure, executeChild } from '@temporalio/workflow';
import { refOf } from '../core/ref.ts';
import { type ValidationInput, workflowIdOf } from '../core/workflows/contracts.ts';
import { localActivities, usualSteps } from './steps.ts';
import { childOptions } from './visibility.ts';
import { uninterrupted, watch } from './waiting.ts';

/** Asks the merchant, and waits for a postponed verdict until the deadline. True if approved. */
export async function validation(input: ValidationInput): Promise<boolean> {
  const ref = refOf(input);
  return uninterrupted(
    async () => {
      const deadlineMs = input.deadlineMs ?? Date.now() + (input.waitMs ?? 0);
      let state = await usualSteps.askMerchant(ref, deadlineMs);
      if (state === 'pending') {
        state = await watch({
          what: "the merchant's verdict",
          look: () => localActivities.readVerdict(ref),
          done: (verdict) => verdict !== 'pending',
          atMs: [deadlineMs],
        });
      }
      if (state === 'pending') state = await localActivities.closeValidation(ref, 'deadline');
      return state === 'approved';
    },
    () => localActivities.closeValidation(ref, 'canceled'),
  );
}

/**
 * A postponed validation is a workflow of its own, which the verdict signals. An immediate one is a
 * single call, and runs within the payment: a child workflow would cost as much as the payment.
 */
export function validate(input: ValidationInput): Promise<boolean> {
  return input.waitMs === null ? validation(input) : asChild(input);
}

async function asChild(input: ValidationInput): Promise<boolean> {
  try {
    const workflowId = workflowIdOf('validation', input);
    return await executeChild(validation, {
      ...childOptions(workflowId, "the merchant's postponed verdict"),
      args: [input],
    });
  } catch (error) {
    if (!(error instanceof ChildWorkflowFailure)) throw error;
    return (await localActivities.closeValidation(refOf(input), 'error')) === 'approved';
  }
}
