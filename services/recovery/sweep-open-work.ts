import type { OpenWork } from '../../core/recovery/open-work.ts';
import { workflowIdFor } from '../../core/recovery/open-work.ts';
import type { Ref } from '../../core/ref.ts';
import { isQueued } from '../../db/client/outbox.ts';
import { TraceScope } from '../../db/client/tracing.ts';
import { openWorkAfter, WORK_KINDS } from '../../db/recovery/open-work.ts';
import { eachAtOnce } from './each-at-once.ts';
import type { Recovery } from './revive-workflow.ts';
import { reviveWorkflow } from './revive-workflow.ts';

/** As many as Temporal is asked about in one question. */
const PAGE = 500;
const AT_ONCE = 8;

/** Starts the workflows that are missing. Returns their ids. */
export async function sweepOpenWork(recovery: Recovery, stop?: AbortSignal): Promise<string[]> {
  const revived: string[] = [];
  for await (const suspects of workWithoutWorkflow(recovery, stop))
    await eachAtOnce(suspects, AT_ONCE, async (work) => {
      if (stop?.aborted) return;
      const workflowId = workflowIdFor(work);
      // Its first attempt may be under way, without a workflow.
      if (work.workflow === 'delivery' && (await isQueued(recovery.database, workflowId))) return;
      // One record that cannot be read must not keep the sweep from those behind it.
      await new TraceScope({ orderId: work.orderId ?? undefined }).run(() =>
        reviveWorkflow(recovery, work).then(
          (started) => started && revived.push(workflowId),
          (err: unknown) =>
            recovery.log.error({ err, workflowId }, 'A workflow could not be started again'),
        ),
      );
    });
  return revived;
}

/** Goes through all open work, page by page. A page whose workflows all run costs one query and one count. */
export async function* workWithoutWorkflow(
  { database, temporal }: Recovery,
  stop?: AbortSignal,
): AsyncGenerator<OpenWork[]> {
  for (const kind of WORK_KINDS) {
    let after: Ref | undefined = { merchantId: '', id: '' };
    while (after && !stop?.aborted) {
      const page: OpenWork[] = await openWorkAfter(database, kind, after, PAGE);
      const missing = new Set(await temporal.runs.notRunning(page.map(workflowIdFor)));
      yield page.filter((work) => missing.has(workflowIdFor(work)));
      after = page.at(PAGE - 1);
    }
  }
}
