import {
  type Client,
  type WorkflowExecutionDescription,
  WorkflowNotFoundError,
} from '@temporalio/client';
import { MINUTE_MS } from '../../core/time.ts';
import { promptly } from './calls.ts';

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

/** Tells whether workflows are running. */
export class Runs {
  private readonly client: Client;

  constructor(client: Client) {
    this.client = client;
  }

  async statusOf(workflowId: string): Promise<'running' | 'stopped' | 'closed' | 'unknown'> {
    const status = (await describeRun(this.client, workflowId))?.status.name;
    if (!status) return 'unknown';
    if (status === 'RUNNING') return 'running';
    return status in STOPPED ? 'stopped' : 'closed';
  }

  /** By Temporal's lists, which lag behind. So `statusOf` has the last word on each of these. */
  async notRunning(workflowIds: readonly string[]): Promise<string[]> {
    // A merchant's own id can hold anything, so such a one is left out of the query.
    const asked = new Set(workflowIds.filter((id) => /^[\w:.-]+$/.test(id)));
    const others = workflowIds.filter((id) => !asked.has(id));
    if (asked.size === 0) return others;
    const { workflow } = this.client;
    const query = `ExecutionStatus = 'Running' AND WorkflowId IN (${[...asked].map((id) => `'${id}'`).join()})`;
    return this.client.withDeadline(Date.now() + MINUTE_MS, async () => {
      if ((await workflow.count(query)).count === asked.size) return others;
      for await (const { workflowId } of workflow.list({ query })) asked.delete(workflowId);
      return [...others, ...asked];
    });
  }
}
