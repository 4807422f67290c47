import { randomUUID } from 'node:crypto';
import { type Client, WorkflowFailedError } from '@temporalio/client';
import { Unavailable } from '../../core/refusal.ts';
import { SECOND_MS } from '../../core/time.ts';
import { SEARCH_ATTRIBUTES, type WorkerFacts } from '../../core/workflows/contracts.ts';
import { promptly } from './calls.ts';

const [INVALID_ARGUMENT, NOT_FOUND] = [3, 5];
const REGISTERED = 1;
const TASK_TYPES = { workflow: 1, activity: 2 };

export type TaskType = keyof typeof TASK_TYPES;

export class NamespaceMissing extends Unavailable {
  constructor(cause: unknown) {
    super('Temporal', cause);
    this.message = 'Temporal does not have our namespace.';
  }
}

export interface Ping {
  /** Temporal's own time when it was started. */
  startedAt(): Promise<Date>;
  /** Undefined if no worker has run it in time. */
  answer(): Promise<WorkerFacts | undefined>;
}

/** Asks whether Temporal is fit to run our workflows. */
export class Probes {
  private readonly client: Client;
  private readonly taskQueue: string;

  constructor(client: Client, taskQueue: string) {
    this.client = client;
    this.taskQueue = taskQueue;
  }

  /** One that is deprecated, or is being deleted, can still be described, and starts no workflow. */
  async ensureNamespace(): Promise<void> {
    const { workflowService, options } = this.client;
    const { namespaceInfo } = await promptly(this.client, () =>
      workflowService.describeNamespace({ namespace: options.namespace }),
    ).catch((error: { code?: number }) => {
      throw error.code === NOT_FOUND ? new NamespaceMissing(error) : error;
    });
    if (namespaceInfo?.state !== REGISTERED)
      throw new NamespaceMissing(new Error(`${options.namespace} is deprecated or deleted.`));
  }

  /** When each worker last asked for a task. Temporal lists one for five minutes after it has died. */
  async lastPolls(type: TaskType): Promise<Date[]> {
    const { workflowService, options } = this.client;
    const { pollers } = await promptly(this.client, () =>
      workflowService.describeTaskQueue({
        namespace: options.namespace,
        taskQueue: { name: this.taskQueue },
        taskQueueType: TASK_TYPES[type],
      }),
    );
    return pollers.map(
      ({ lastAccessTime }) => new Date(Number(lastAccessTime?.seconds) * SECOND_MS),
    );
  }

  /** By a query that only a Keyword allows, since not every credential may list the attributes. */
  async missingSearchAttributes(): Promise<string[]> {
    const missing: string[] = [];
    for (const name of Object.values(SEARCH_ATTRIBUTES)) {
      const query = `WorkflowId = 'none' AND ${name} STARTS_WITH 'none'`;
      await promptly(this.client, () => this.client.workflow.count(query)).catch(
        (error: { cause?: { code?: number } }) =>
          error.cause?.code === INVALID_ARGUMENT ? missing.push(name) : Promise.reject(error),
      );
    }
    return missing;
  }

  /** Starts a workflow that changes nothing, and ends by itself if no worker takes it. */
  async ping(waitMs: number): Promise<Ping> {
    const handle = await promptly(this.client, () =>
      this.client.workflow.start('ping', {
        workflowId: `ping:${randomUUID()}`,
        taskQueue: this.taskQueue,
        workflowExecutionTimeout: waitMs,
      }),
    );
    return {
      startedAt: async () => (await promptly(this.client, () => handle.describe())).startTime,
      answer: () =>
        handle
          .result()
          .catch((error: unknown) =>
            error instanceof WorkflowFailedError ? undefined : Promise.reject(error),
          ),
    };
  }
}
