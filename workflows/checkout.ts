import { refOf } from '../core/ref.ts';
import type { CheckoutInput } from '../core/workflows/contracts.ts';
import { activities, localActivities } from './steps.ts';
import { FOREVER, uninterrupted, watch } from './waiting.ts';

/** Stays with a shopper until they have paid, or have left and all that they applied is given back. */
export async function checkout(input: CheckoutInput): Promise<void> {
  const ref = refOf(input);
  await uninterrupted(
    async () => {
      let untilMs = input.expiresAtMs;
      for (;;) {
        const next = await watch({
          what: untilMs === FOREVER ? 'the payment' : 'the shopper',
          look: () => localActivities.advanceCheckout(ref),
          done: (progress) => progress !== 'waiting',
          atMs: [untilMs],
        });
        if (next === 'ended') return;
        if (next === 'credit') await activities.askForCredit(ref);
        else {
          // A payment in flight is seen through: it may be waiting for the bank, or for a verdict.
          await localActivities.closeCheckout(ref, 'expired');
          untilMs = FOREVER;
        }
      }
    },
    () => localActivities.closeCheckout(ref, 'canceled'),
  );
}
