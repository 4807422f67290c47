import { continueAsNew, workflowInfo } from '@temporalio/workflow';
import { refOf } from '../core/ref.ts';
import { HOUR_MS, MINUTE_MS } from '../core/time.ts';
import type { SyncPage, WorkflowInputs } from '../core/workflows/contracts.ts';
import { activities, localActivities } from './steps.ts';
import { listen, watch } from './waiting.ts';

/** After these the page is left to the next sync, which starts where the last good one ended. */
const RETRIES_MS = [MINUTE_MS, 10 * MINUTE_MS, HOUR_MS];

/** Books what has moved at one processor and no event has told us, page by page. */
export async function processorSync(input: WorkflowInputs['processorSync']): Promise<void> {
  const ref = refOf(input);
  const woken = listen();
  let page: SyncPage | 'done' | 'failed' = input.page ?? (await localActivities.firstSyncPage(ref));
  while (typeof page === 'object') {
    const asked: SyncPage = page;
    if (workflowInfo().continueAsNewSuggested)
      await continueAsNew<typeof processorSync>({ ...ref, page });
    page = await watch({
      what: 'the processor',
      look: () => activities.syncMovements(ref, asked),
      done: (next) => next !== 'failed',
      atMs: RETRIES_MS.map((ms) => Date.now() + ms),
    });
  }
  // Whoever asked meanwhile wants what has moved since this began.
  if (woken() || input.page) await continueAsNew<typeof processorSync>(ref);
}

/** Started by a schedule. */
export async function dailySync(): Promise<void> {
  let after: string | null = '';
  while (after !== null) after = await localActivities.requestSyncBatch(after);
}
