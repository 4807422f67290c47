import {
  type Client,
  type WorkflowExecutionDescription,
  type WorkflowExecutionInfo,
  WorkflowNotFoundError,
} from '@temporalio/client';
import { defaultPayloadConverter } from '@temporalio/common';
import type { Run } from '../../core/recovery/open-work.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { MINUTE_MS, SECOND_MS } from '../../core/time.ts';
import { SEARCH_ATTRIBUTES } from '../../core/workflows/contracts.ts';
import { keyword, promptly } from './calls.ts';

/** As an execution names each status, and as a query does. */
export const STOPPED = { TERMINATED: 'Terminated', FAILED: 'Failed', TIMED_OUT: 'TimedOut' };

/** Without a `runId`, the workflow's latest. */
export function describeRun(
  client: Client,
  workflowId: string,
  runId?: string,
): Promise<WorkflowExecutionDescription | undefined> {
  const handle = client.workflow.getHandle(workflowId, runId);
  return promptly(client, () => handle.describe()).catch((error: unknown) =>
    error instanceof WorkflowNotFoundError ? undefined : Promise.reject(error),
  );
}

/** Tells a workflow that `recover` has ended from one that an operator has stopped. */
const ENDED_BY_RECOVERY = 'tenderflow recover: Postgres was restored to an earlier point';

/** Whether it has failed, or an operator has terminated it. */
export async function wasStopped(
  client: Client,
  run: Omit<WorkflowExecutionInfo, 'raw'>,
): Promise<boolean> {
  if (run.status.name !== 'TERMINATED') return run.status.name in STOPPED;
  return !(await lastEventOf(client, run)).isByRecovery;
}

async function lastEventOf(
  client: Client,
  { workflowId, runId }: Pick<WorkflowExecutionInfo, 'workflowId' | 'runId'>,
): Promise<{ at: Date; isByRecovery: boolean }> {
  const { history } = await promptly(client, () =>
    client.workflowService.getWorkflowExecutionHistoryReverse({
      namespace: client.options.namespace,
      execution: { workflowId, runId },
      maximumPageSize: 1,
    }),
  );
  const event = required(history?.events?.[0], 'event');
  return {
    at: new Date(Number(event.eventTime?.seconds) * SECOND_MS),
    isByRecovery: event.workflowExecutionTerminatedEventAttributes?.reason === ENDED_BY_RECOVERY,
  };
}

export async function inputOf(
  client: Client,
  { workflowId, runId }: Pick<WorkflowExecutionInfo, 'workflowId' | 'runId'>,
): Promise<Ref | undefined> {
  const { history } = await promptly(client, () =>
    client.workflowService.getWorkflowExecutionHistory({
      namespace: client.options.namespace,
      execution: { workflowId, runId },
      maximumPageSize: 1,
    }),
  );
  const payload =
    history?.events?.[0]?.workflowExecutionStartedEventAttributes?.input?.payloads?.[0];
  return payload && defaultPayloadConverter.fromPayload(payload);
}

/** Tells which workflows are running, and which have run. */
export class Runs {
  private readonly client: Client;
  private readonly taskQueue: string;

  constructor(client: Client, taskQueue: string) {
    this.client = client;
    this.taskQueue = taskQueue;
  }

  /** Those that are running, or have ended since then. A daily workflow is nobody's, and is left out. */
  async *since(time: Date): AsyncGenerator<Run> {
    const query = `TaskQueue = ${JSON.stringify(this.taskQueue)} AND (ExecutionStatus = 'Running' OR CloseTime > '${time.toISOString()}')`;
    for await (const run of this.client.workflow.list({ query })) {
      const attribute = (name: string): string | undefined =>
        run.typedSearchAttributes.get(keyword(name)) as string | undefined;
      const merchantId =
        attribute(SEARCH_ATTRIBUTES.merchant) ?? (await inputOf(this.client, run))?.merchantId;
      if (!merchantId) continue;
      yield {
        merchantId,
        workflow: run.type,
        workflowId: run.workflowId,
        runId: run.runId,
        parentId: run.parentExecution?.workflowId ?? null,
        orderId: attribute(SEARCH_ATTRIBUTES.order) ?? null,
        startedAt: run.startTime,
        isRunning: run.status.name === 'RUNNING',
      };
    }
  }

  async lastActiveAt(run: Run): Promise<Date> {
    return (await lastEventOf(this.client, run)).at;
  }

  /** Ends a run in a way that needs no operator to start it again. */
  async end({ workflowId, runId }: Run): Promise<void> {
    const handle = this.client.workflow.getHandle(workflowId, runId);
    await promptly(this.client, () => handle.terminate(ENDED_BY_RECOVERY)).catch(
      (error: unknown) =>
        error instanceof WorkflowNotFoundError ? undefined : Promise.reject(error),
    );
  }

  async statusOf(workflowId: string): Promise<'running' | 'stopped' | 'closed' | 'unknown'> {
    const run = await describeRun(this.client, workflowId);
    if (!run) return 'unknown';
    if (run.status.name === 'RUNNING') return 'running';
    return (await wasStopped(this.client, run)) ? 'stopped' : 'closed';
  }

  /** By Temporal's lists, which lag behind. So `statusOf` has the last word on each of these. */
  async notRunning(workflowIds: readonly string[]): Promise<string[]> {
    // A merchant's own id can hold anything, so such a one is left out of the query.
    const asked = new Set(workflowIds.filter((id) => /^[\w:.-]+$/.test(id)));
    const others = workflowIds.filter((id) => !asked.has(id));
    if (asked.size === 0) return others;
    const { workflow } = this.client;
    const quoted = [...asked].sort().map((id) => `'${id}'`);
    // Without the range, the development server goes through all running workflows for each page.
    const query = `ExecutionStatus = 'Running' AND WorkflowId BETWEEN ${quoted[0]} AND ${quoted.at(-1)} AND WorkflowId IN (${quoted.join()})`;
    return this.client.withDeadline(Date.now() + MINUTE_MS, async () => {
      if ((await workflow.count(query)).count === asked.size) return others;
      for await (const { workflowId } of workflow.list({ query })) asked.delete(workflowId);
      return [...others, ...asked];
    });
  }
}
