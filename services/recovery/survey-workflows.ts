import type { OpenWork, Run } from '../../core/recovery/open-work.ts';
import { recordOf } from '../../core/recovery/open-work.ts';
import type { Ref } from '../../core/ref.ts';
import { isForgotten } from '../../db/recovery/forgotten-requests.ts';
import { eachAtOnce } from './each-at-once.ts';
import { openWorkOf } from './find-open-work.ts';
import type { Recovery } from './revive-workflow.ts';
import { isMissing } from './revive-workflow.ts';
import { workWithoutWorkflow } from './sweep-open-work.ts';

export interface WorkflowSurvey {
  /** They have gone on since the restore's point, so they know of steps that Postgres does not. */
  ahead: (Run & { hasWork: boolean })[];
  /** Open work whose workflow has ended since, or is lost. */
  missing: OpenWork[];
  /** They were to move money, for a record that Postgres no longer has. */
  forgotten: Run[];
}

const AT_ONCE = 8;

/**
 * Holds Temporal against a database that was restored to an earlier point. A run that began after
 * `recoveredAt` was started from these rows, and agrees with them. Changes nothing.
 */
export async function surveyWorkflows(
  recovery: Recovery,
  since: Date,
  recoveredAt: Date | undefined,
): Promise<WorkflowSurvey> {
  const { database, temporal } = recovery;
  const runs: Run[] = [];
  for await (const run of temporal.runs.since(since))
    if (!recoveredAt || run.startedAt < recoveredAt) runs.push(run);

  // A parent and its child wait for each other, so they are ended together.
  const familyOf = ({ parentId, workflowId }: Run): string => parentId ?? workflowId;
  const [moved, forgotten] = [new Set<string>(), new Map<string, Run>()];
  await eachAtOnce(runs, AT_ONCE, async (run) => {
    if (await isForgotten(database, run.workflow, recordOfRun(run)))
      forgotten.set(run.workflowId, run);
    if (!run.isRunning) return;
    const activeAt = await temporal.runs.lastActiveAt(run);
    if (activeAt > since || forgotten.has(run.workflowId)) moved.add(familyOf(run));
  });

  const ahead: WorkflowSurvey['ahead'] = [];
  for (const run of runs.filter((it) => it.isRunning && moved.has(familyOf(it)))) {
    const hasWork = (await openWorkOf(database, run.workflow, recordOfRun(run))).length > 0;
    ahead.push({ ...run, hasWork });
  }
  const missing: OpenWork[] = [];
  for await (const suspects of workWithoutWorkflow(recovery))
    await eachAtOnce(
      suspects,
      AT_ONCE,
      async (work) => (await isMissing(recovery, work)) && missing.push(work),
    );
  return {
    ahead,
    missing,
    forgotten: [...forgotten.values()].toSorted(
      (a, b) => a.startedAt.getTime() - b.startedAt.getTime(),
    ),
  };
}

export function recordOfRun({ workflow, workflowId, merchantId }: Run): Ref {
  return recordOf(workflow, workflowId, merchantId);
}
