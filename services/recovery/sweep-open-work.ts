import type { OpenWork } from '../../core/recovery/open-work.ts';
import { workflowIdFor } from '../../core/recovery/open-work.ts';
import type { Ref } from '../../core/ref.ts';
import { openWorkAfter, WORK_KINDS } from '../../db/recovery/open-work.ts';
import type { Recovery } from './revive-workflow.ts';
import { reviveWorkflow } from './revive-workflow.ts';

/** As many as Temporal is asked about in one question. */
const PAGE = 500;
const AT_ONCE = 8;

/**
 * Goes through all open work, and starts the workflows that are missing. Returns their ids. A page whose
 * workflows all run costs one query and one count.
 */
export async function sweepOpenWork(recovery: Recovery, stop?: AbortSignal): Promise<string[]> {
  const revived: string[] = [];
  for (const kind of WORK_KINDS) {
    let after: Ref | undefined = { merchantId: '', id: '' };
    while (after && !stop?.aborted) {
      const page = await openWorkAfter(recovery.database, kind, after, PAGE);
      const missing = new Set(await recovery.temporal.runs.notRunning(page.map(workflowIdFor)));
      revived.push(
        ...(await reviveAll(
          recovery,
          page.filter((work) => missing.has(workflowIdFor(work))),
          stop,
        )),
      );
      after = page.at(PAGE - 1);
    }
  }
  return revived;
}

async function reviveAll(
  recovery: Recovery,
  suspects: OpenWork[],
  stop?: AbortSignal,
): Promise<string[]> {
  const [queue, revived] = [suspects.values(), [] as string[]];
  const reviveNext = async (): Promise<void> => {
    for (const work of queue) {
      if (stop?.aborted) return;
      const workflowId = workflowIdFor(work);
      // One record that cannot be read must not keep the sweep from those behind it.
      await reviveWorkflow(recovery, work).then(
        (started) => started && revived.push(workflowId),
        (err: unknown) =>
          recovery.log.error({ err, workflowId }, 'A workflow could not be started again'),
      );
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, reviveNext));
  return revived;
}
