import type { Ref } from '../core/ref.ts';
import { refOf } from '../core/ref.ts';
import type { RefundInput } from '../core/workflows/contracts.ts';
import { cardsGiven, refund } from './refund.ts';
import { localActivities } from './steps.ts';
import { showState } from './visibility.ts';
import { FOREVER, listen, uninterrupted, waitUntil } from './waiting.ts';

/** A submitted appeasement is reserved already. Once it may go ahead, it is paid like any refund. */
export async function appeasement(input: RefundInput): Promise<void> {
  if (!cardsGiven(input)) await uninterrupted(() => awaitApproval(refOf(input)));
  await refund(input);
}

/** Ends on approval and on rejection alike: a rejection cancels the parts, and leaves none to pay. */
async function awaitApproval(ref: Ref): Promise<void> {
  const startedMs = Date.now();
  for (;;) {
    const woken = listen();
    const patienceMs = await localActivities.approvalPatienceMs(ref, startedMs);
    if (patienceMs === null) return;
    showState('pendingApproval');
    if (await waitUntil('approval by a second person', woken, startedMs + patienceMs)) continue;
    await localActivities.listOverdueParts(ref);
    await waitUntil('approval by a second person (overdue)', woken, FOREVER);
  }
}
