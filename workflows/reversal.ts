import type { Ref } from '../core/ref.ts';
import { askUntilKnown } from './processor.ts';
import { localActivities } from './steps.ts';
import { untilQuiet } from './waiting.ts';

/** Releases what a payment that has ended turns out to hold: a late approval, or a skipped reversal. */
export async function reversal(payment: Ref): Promise<void> {
  await untilQuiet(async () => {
    for (const card of await localActivities.cardsOnHold(payment)) {
      await askUntilKnown(payment.merchantId, (steps) => steps.reverseCard(payment, card));
    }
  });
}

/** Started by a schedule. Returns how many payments of closed and canceled orders it had released. */
export async function periodicReversal(): Promise<number> {
  let total = 0;
  for (;;) {
    const released = await localActivities.releaseUnusedBatch();
    if (released === 0) return total;
    total += released;
  }
}
