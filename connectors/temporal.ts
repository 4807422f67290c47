import {
  Client,
  Connection,
  type ConnectionOptions,
  makeGrpcRetryInterceptor,
  ScheduleAlreadyRunning,
  WorkflowExecutionAlreadyStartedError,
  WorkflowNotFoundError,
} from '@temporalio/client';
import { type Message, WAKE_SIGNAL } from '../core/processes.ts';
import { Unavailable } from '../core/refusal.ts';

export interface TemporalSettings {
  address: string;
  namespace: string;
  taskQueue: string;
  tls?: ConnectionOptions['tls'];
  apiKey?: string | undefined;
}

const DEADLINE_MS = 3000;
const RESOURCE_EXHAUSTED = 8;

/** Our side of Temporal: it starts and signals workflows, and never reads them. */
export class Temporal {
  private readonly connection: Connection;
  private readonly client: Client;
  private readonly taskQueue: string;
  private check: Promise<void> | undefined;

  constructor({ namespace, taskQueue, ...options }: TemporalSettings) {
    // Lazy, so that the API starts, and serves reads, while Temporal is down. Only "busy" is retried
    // here: the outbox retries the rest, and a caller is better served by a prompt 503.
    const whenBusy = makeGrpcRetryInterceptor({
      delayFunction: (attempt) => attempt * 50,
      retryableDecider: (attempt, { code }) => attempt < 5 && code === RESOURCE_EXHAUSTED,
    });
    this.connection = Connection.lazy({
      ...options,
      interceptors: [whenBusy],
      channelArgs: { 'grpc.max_reconnect_backoff_ms': 1000 },
    });
    this.client = new Client({ connection: this.connection, namespace });
    this.taskQueue = taskQueue;
  }

  /** Throws `Unavailable` if Temporal does not answer. Concurrent callers share one question. */
  async ensureReachable(): Promise<void> {
    this.check ??= this.promptly(() => this.connection.workflowService.getSystemInfo({}))
      .then(
        () => {},
        (error: unknown) => {
          throw new Unavailable('Temporal', error);
        },
      )
      .finally(() => {
        this.check = undefined;
      });
    return this.check;
  }

  readonly send = async (message: Message): Promise<void> => {
    try {
      await this.promptly(() => this.dispatch(message));
    } catch (error) {
      if (error instanceof WorkflowExecutionAlreadyStartedError) return;
      // It has closed, or has yet to start and will then read the news from Postgres.
      if (error instanceof WorkflowNotFoundError) return;
      throw error;
    }
  };

  /** Creates the daily schedule if it is missing. One that an operator has changed is left as it is. */
  async ensureReversalSchedule(): Promise<void> {
    const scheduleId = `${this.taskQueue}-periodic-reversal`;
    try {
      await this.client.schedule.create({
        scheduleId,
        spec: { intervals: [{ every: '1 day' }] },
        action: {
          type: 'startWorkflow',
          workflowType: 'periodicReversal',
          workflowId: 'periodicReversal',
          taskQueue: this.taskQueue,
        },
      });
    } catch (error) {
      if (!(error instanceof ScheduleAlreadyRunning)) throw error;
    }
  }

  async close(): Promise<void> {
    await this.connection.close();
  }

  private dispatch({ action, process, workflowId, input, reason }: Message): Promise<unknown> {
    const { workflow } = this.client;
    const options = { workflowId, taskQueue: this.taskQueue, args: [input] };
    switch (action) {
      case 'start':
        return workflow.start(process, { ...options, workflowIdReusePolicy: 'REJECT_DUPLICATE' });
      case 'wake':
        return workflow.getHandle(workflowId).signal(WAKE_SIGNAL, reason);
      case 'run':
        return workflow.signalWithStart(process, {
          ...options,
          signal: WAKE_SIGNAL,
          signalArgs: [reason],
        });
    }
  }

  private promptly<T>(call: () => Promise<T>): Promise<T> {
    return this.connection.withDeadline(Date.now() + DEADLINE_MS, call);
  }
}
