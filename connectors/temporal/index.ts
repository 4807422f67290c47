import {
  Client,
  Connection,
  type ConnectionOptions,
  makeGrpcRetryInterceptor,
  ScheduleAlreadyRunning,
  WorkflowExecutionAlreadyStartedError,
  WorkflowNotFoundError,
} from '@temporalio/client';
import type { Priority } from '@temporalio/common';
import pLimit from 'p-limit';
import { Unavailable } from '../../core/refusal.ts';
import type { WorkflowName } from '../../core/workflows/contracts.ts';
import { type Message, SEARCH_ATTRIBUTES, WAKE_SIGNAL } from '../../core/workflows/contracts.ts';
import type { Trace } from '../../core/workflows/trace.ts';
import { paymentIdIn, TRACE_KEY } from '../../core/workflows/trace.ts';
import { keyword, promptly } from './calls.ts';
import { Probes } from './probes.ts';
import { Runs } from './runs.ts';
import { Stops } from './stops.ts';

export interface TemporalSettings {
  address: string;
  namespace: string;
  taskQueue: string;
  tls?: ConnectionOptions['tls'];
  apiKey?: string | undefined;
}

const [INVALID_ARGUMENT, ALREADY_EXISTS, RESOURCE_EXHAUSTED] = [3, 6, 8];
const KEYWORD = 2;

const DAILY = { 'periodic-reversal': 'periodicReversal', 'daily-sync': 'dailySync' };

/**
 * Under a backlog, those that a shopper is waiting for go first. Temporal's usual priority is 3, and
 * that is also what they get if they are started again, which happens to thousands at once.
 */
const AHEAD: Partial<Record<WorkflowName, Priority>> = {
  payment: { priorityKey: 2 },
  checkout: { priorityKey: 2 },
  source: { priorityKey: 2 },
};

/** A flood of messages would have Temporal time out on all of them, a shopper's too. So the others take turns. */
const MOST_SENT_AT_ONCE = 8;

/** Describing a namespace costs Temporal a query, which is too much for every write. */
const NAMESPACE_TRUSTED_MS = 1000;

/** Our side of Temporal: it starts and signals workflows. */
export class Temporal {
  readonly stops: Stops;
  readonly runs: Runs;
  readonly probes: Probes;
  private readonly connection: Connection;
  private readonly client: Client;
  private readonly taskQueue: string;
  private readonly inTurn = pLimit(MOST_SENT_AT_ONCE);
  private check: Promise<void> | undefined;
  private namespaceSeenAtMs = Number.NEGATIVE_INFINITY;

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
    this.probes = new Probes(this.client, taskQueue);
    this.runs = new Runs(this.client, taskQueue);
    this.stops = new Stops(this.client, taskQueue);
  }

  /** Throws `Unavailable` unless Temporal answers and has our namespace. Concurrent callers share one question. */
  async ensureReachable(): Promise<void> {
    this.check ??= this.ask()
      .catch((error: unknown) => {
        this.namespaceSeenAtMs = Number.NEGATIVE_INFINITY;
        throw error instanceof Unavailable ? error : new Unavailable('Temporal', error);
      })
      .finally(() => {
        this.check = undefined;
      });
    return this.check;
  }

  send(message: Message): Promise<'sent' | 'noWorkflow'> {
    const isAhead = message.action !== 'revive' && message.process in AHEAD;
    return isAhead ? this.sendNow(message) : this.inTurn(() => this.sendNow(message));
  }

  /** Creates the daily schedules that are missing. One that an operator has changed is left as it is. */
  async ensureSchedules(): Promise<void> {
    const { taskQueue } = this;
    for (const [name, workflowType] of Object.entries(DAILY)) {
      const scheduleId = `${taskQueue}-${name}`;
      try {
        await this.client.schedule.create({
          scheduleId,
          spec: { intervals: [{ every: '1 day' }] },
          action: { type: 'startWorkflow', workflowType, workflowId: scheduleId, taskQueue },
        });
      } catch (error) {
        if (!(error instanceof ScheduleAlreadyRunning)) throw error;
      }
    }
  }

  /** Throws where that is not allowed, as on Temporal Cloud. */
  async ensureSearchAttributes(): Promise<void> {
    const [{ operatorService }, { namespace }] = [this.connection, this.client.options];
    const searchAttributes = Object.fromEntries(
      Object.values(SEARCH_ATTRIBUTES).map((name) => [name, KEYWORD]),
    );
    await promptly(this.client, () =>
      operatorService.addSearchAttributes({ namespace, searchAttributes }),
    ).catch((error: { code?: number }) =>
      error.code === ALREADY_EXISTS ? undefined : Promise.reject(error),
    );
  }

  async close(): Promise<void> {
    await this.connection.close();
  }

  private async sendNow(message: Message): Promise<'sent' | 'noWorkflow'> {
    try {
      // A namespace that lacks our search attributes refuses them, and must not hold up a payment.
      await promptly(this.client, () => this.dispatch(message, true)).catch(
        (error: { cause?: { code?: number } }) =>
          error.cause?.code === INVALID_ARGUMENT
            ? promptly(this.client, () => this.dispatch(message, false))
            : Promise.reject(error),
      );
      return 'sent';
    } catch (error) {
      if (error instanceof WorkflowExecutionAlreadyStartedError) return 'sent';
      // It has closed, has yet to start, or is lost.
      if (error instanceof WorkflowNotFoundError) return 'noWorkflow';
      throw error;
    }
  }

  private async ask(): Promise<void> {
    if (performance.now() - this.namespaceSeenAtMs < NAMESPACE_TRUSTED_MS) {
      await promptly(this.client, () => this.connection.workflowService.getSystemInfo({}));
      return;
    }
    await this.probes.ensureNamespace();
    this.namespaceSeenAtMs = performance.now();
  }

  private dispatch(
    { action, process, workflowId, input, reason, orderId, requestId, paymentId }: Message,
    isSearchable: boolean,
  ): Promise<unknown> {
    const { workflow } = this.client;
    const known = [
      [SEARCH_ATTRIBUTES.merchant, input?.merchantId],
      [SEARCH_ATTRIBUTES.order, orderId],
    ] as const;
    const trace: Trace = {
      requestId,
      orderId: orderId ?? undefined,
      paymentId: paymentId ?? paymentIdIn(workflowId),
    };
    const options = {
      workflowId,
      taskQueue: this.taskQueue,
      args: [input],
      memo: { [TRACE_KEY]: trace },
      // It is Markdown, and an order's id is the merchant's text.
      staticSummary: orderId
        ? `${process} for order \`${orderId.replaceAll('`', "'").slice(0, 64).toWellFormed()}\``
        : process,
      typedSearchAttributes: known.flatMap(([name, value]) =>
        isSearchable && value ? { key: keyword(name), value } : [],
      ),
    };
    switch (action) {
      case 'start':
        return workflow.start(process, {
          ...options,
          workflowIdReusePolicy: 'REJECT_DUPLICATE',
          priority: AHEAD[process],
        });
      case 'restart':
        return workflow.start(process, {
          ...options,
          workflowIdReusePolicy: 'ALLOW_DUPLICATE_FAILED_ONLY',
        });
      case 'revive':
        return workflow.start(process, options);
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
}
