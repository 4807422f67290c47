/** What a payment needs once something has happened to its cards at the processor. Its own workflow may have closed. */

import type { Ref } from '../core/ref.ts';
import { askUntilKnown } from './processor.ts';
import { activities, localActivities } from './steps.ts';
import { untilQuiet } from './waiting.ts';

export async function outsideCapture(payment: Ref): Promise<void> {
  await untilQuiet(() => localActivities.bookOutsideCaptures(payment));
}

/** Replaces the holds that have lapsed. */
export async function reauthorization(payment: Ref): Promise<void> {
  await untilQuiet(async () => {
    for (const card of await localActivities.cardsToReauthorize(payment))
      await askUntilKnown(payment.merchantId, () => activities.reauthorizeCard(payment, card));
  });
}
