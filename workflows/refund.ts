import { refOf } from '../core/ref.ts';
import type { CardPart, RefundInput } from '../core/workflows/contracts.ts';
import { askUntilKnown } from './processor.ts';
import { isOnFirstReleasesPath } from './released-paths.ts';
import { localActivities } from './steps.ts';
import { showState } from './visibility.ts';
import { FOREVER, listen, uninterrupted, waitUntil, wasEverWoken } from './waiting.ts';

/**
 * Pays the parts that have been reserved, each by its own route, and runs until none is open. Parts
 * do not wait for each other. Cancelling the workflow does nothing: a part is canceled by API, and
 * only when it is certainly unpaid.
 */
export async function refund(input: RefundInput): Promise<void> {
  const ref = refOf(input);
  await uninterrupted(async () => {
    let given = cardsGiven(input);
    const cardsAsked = new Set<string>();
    let cardsOpen = 0;
    let overdueAtMs: number | undefined;
    for (;;) {
      const woken = listen();
      const { cards, waiting, overdueAfterMs } = given
        ? { cards: given, waiting: false, overdueAfterMs: 0 }
        : await localActivities.bookRefund(ref);
      given = undefined;
      for (const card of cards) {
        const key = `${card.partId}:${card.attempt}`;
        if (cardsAsked.has(key)) continue;
        cardsAsked.add(key);
        cardsOpen += 1;
        void askUntilKnown(ref.merchantId, (steps) => steps.refundCard(ref, card)).then(() => {
          cardsOpen -= 1;
        });
      }
      if (!waiting) {
        await waitUntil('the processor', () => woken() || cardsOpen === 0, FOREVER);
        if (woken()) continue;
        showState('ended');
        return;
      }
      showState('pending');
      overdueAtMs ??= Date.now() + overdueAfterMs;
      if (!(await waitUntil('an outside system', woken, overdueAtMs))) {
        await localActivities.listOverdueParts(ref);
        await waitUntil('an outside system (overdue)', woken, FOREVER);
      }
    }
  });
}

/** The input is out of date if Postgres has had news since. */
export function cardsGiven({ cards }: RefundInput): CardPart[] | undefined {
  return cards && !isOnFirstReleasesPath() && !wasEverWoken() ? cards : undefined;
}
