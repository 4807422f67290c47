import { continueAsNew, patched, workflowInfo } from '@temporalio/workflow';
import type { Ref } from '../core/ref.ts';
import { localActivities } from './steps.ts';
import { FOREVER, listen, uninterrupted, waitUntil } from './waiting.ts';

/** Instalments and memberships. Each charge is a payment of its own, which wakes us when it ends. */
export async function plan(ref: Ref): Promise<void> {
  await uninterrupted(
    async () => {
      for (;;) {
        const woken = listen();
        const next = await localActivities.advancePlan(ref, Date.now());
        // News that came during the step may have revived the plan, and would start no other run.
        if (next === 'over' && !(woken() && patched('look-again-before-ending'))) return;
        if (next === 'payment') await waitUntil('the payment', woken, FOREVER);
        else if (next !== 'over') await waitUntil('the next charge', woken, next);
        // A membership can outlive any limit on the length of a history.
        if (workflowInfo().continueAsNewSuggested) await continueAsNew<typeof plan>(ref);
      }
    },
    () => localActivities.cancelPlan(ref),
  );
}
