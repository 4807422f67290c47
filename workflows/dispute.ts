import type { Ref } from '../core/ref.ts';
import { localActivities } from './steps.ts';
import { FOREVER, listen, untilQuiet, waitUntil } from './waiting.ts';

/** Posts a chargeback, watches the date by which to answer, and reverses the posting if the dispute is won. */
export async function dispute(ref: Ref): Promise<void> {
  await untilQuiet(async () => {
    for (;;) {
      const woken = listen();
      const next = await localActivities.advanceDispute(ref, Date.now());
      if (next === 'over') return;
      if (next === 'outcome') await waitUntil("the bank's decision", woken, FOREVER);
      else await waitUntil("the shop's answer", woken, next);
    }
  });
}
