import { CancellationScope, isCancellation } from '@temporalio/workflow';
import type { DeliveryState } from '../core/callbacks/event.ts';
import type { DeliveryInput } from '../core/workflows/contracts.ts';
import { activities, localActivities, usualSteps } from './steps.ts';
import { showState } from './visibility.ts';
import { waitUntil } from './waiting.ts';

/** Tells the merchant of one event. Every time counts from the first attempt, so none drifts. */
export async function delivery({
  scheduleMs,
  made,
  ...round
}: DeliveryInput): Promise<DeliveryState> {
  const firstMs = made?.firstMs ?? Date.now();
  try {
    for (const [index, offsetMs] of [...scheduleMs.entries()].slice(made?.attempts)) {
      await waitUntil(`attempt ${index + 1}`, () => false, firstMs + offsetMs);
      const steps = index === 0 ? usualSteps : activities;
      const state = await steps.attemptDelivery(round, {
        number: index + 1,
        atMs: Date.now(),
      });
      if (showState(state) !== 'pending') return state;
    }
  } catch (error) {
    // A canceled delivery is marked undelivered, so that the event is not silently lost.
    if (!isCancellation(error)) throw error;
  }
  return showState(
    await CancellationScope.nonCancellable(() => localActivities.markUndelivered(round)),
  );
}
