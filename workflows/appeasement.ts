import type { Ref } from '../core/ref.ts';
import { refund } from './refund.ts';
import { localActivities } from './steps.ts';
import { showState } from './visibility.ts';
import { FOREVER, listen, uninterrupted, waitUntil } from './waiting.ts';

/** A submitted appeasement is reserved already. Once it may go ahead, it is paid like any refund. */
export async function appeasement(ref: Ref): Promise<void> {
  await uninterrupted(() => awaitApproval(ref));
  await refund(ref);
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
