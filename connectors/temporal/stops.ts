import type { Client, WorkflowExecutionInfo } from '@temporalio/client';
import { MINUTE_MS } from '../../core/time.ts';
import {
  type Message,
  SEARCH_ATTRIBUTES,
  type StoppedWorkflow,
} from '../../core/workflows/contracts.ts';
import type { Trace } from '../../core/workflows/trace.ts';
import { TRACE_KEY } from '../../core/workflows/trace.ts';
import { keyword } from './calls.ts';
import { describeRun, inputOf, STOPPED, wasStopped } from './runs.ts';

/** A validation's payment carries on without it, and what is daily comes again by itself. */
const NEED_NO_RESTART = ['validation', 'periodicReversal', 'dailySync', 'processorSync', 'ping'];

/** Finds the workflows that were terminated or failed. */
export class Stops {
  private readonly client: Client;
  private readonly taskQueue: string;
  /** The runs that `recover` has ended, so that each is asked about once. */
  private readonly harmless = new Set<string>();

  constructor(client: Client, taskQueue: string) {
    this.client = client;
    this.taskQueue = taskQueue;
  }

  /** Whether a run, or else the workflow's latest, is going or has ended in order. */
  async isSound(workflowId: string, runId?: string): Promise<boolean> {
    const run = await describeRun(this.client, workflowId, runId);
    return run !== undefined && !(run.status.name in STOPPED);
  }

  /** The runs that were stopped since then, are not known yet, and have had no successor. */
  async *since(
    time: Date,
    isKnown: (runId: string) => Promise<boolean>,
  ): AsyncGenerator<StoppedWorkflow> {
    for (const run of await this.list(time)) {
      const { workflowId, runId, type, parentExecution: parent } = run;
      if (NEED_NO_RESTART.includes(type) || this.harmless.has(runId) || (await isKnown(runId)))
        continue;
      // A child that fell with its parent is the parent's to start again, or its result reaches nobody.
      if (parent?.workflowId && !(await this.isSound(parent.workflowId, parent.runId ?? undefined)))
        continue;
      if ((await describeRun(this.client, workflowId))?.runId !== runId) continue;
      if (!(await wasStopped(this.client, run))) {
        this.harmless.add(runId);
        continue;
      }
      const input = await inputOf(this.client, run);
      if (!input) continue;
      const orderId = run.typedSearchAttributes.get(keyword(SEARCH_ATTRIBUTES.order));
      const process = type as Message['process'];
      const trace = run.memo?.[TRACE_KEY] as Trace | undefined;
      const message: Message = { ...trace, action: 'restart', process, workflowId, input, orderId };
      yield { runId, status: run.status.name.toLowerCase(), message };
    }
  }

  private list(since: Date): Promise<WorkflowExecutionInfo[]> {
    const statuses = Object.values(STOPPED).map((status) => `ExecutionStatus = '${status}'`);
    const query = `TaskQueue = ${JSON.stringify(this.taskQueue)} AND (${statuses.join(' OR ')}) AND CloseTime > '${since.toISOString()}'`;
    // There can be many pages of them, and the next look starts from here again if this one fails.
    return this.client.withDeadline(Date.now() + MINUTE_MS, async () => {
      const found: WorkflowExecutionInfo[] = [];
      for await (const run of this.client.workflow.list({ query })) found.push(run);
      return found;
    });
  }
}
