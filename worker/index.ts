import {
  DefaultLogger,
  GracefulShutdownPeriodExpiredError,
  makeTelemetryFilterString,
  NativeConnection,
  Runtime,
  Worker,
} from '@temporalio/worker';
import type { Logger } from 'pino';
import { createActivities } from '../activities/index.ts';
import type { Temporal, TemporalSettings } from '../connectors/temporal/index.ts';
import type { Room } from '../core/room.ts';
import { TraceScope } from '../db/client/tracing.ts';
import type { Context } from '../services/context.ts';
import { CALL_SECONDS } from '../services/processors/call-metrics.ts';
import type { JobOptions } from './background-jobs.ts';
import { runBackgroundJobs } from './background-jobs.ts';
import { workflowCode } from './bundle.ts';
import { failingSteps } from './failing-steps.ts';
import { fairShare } from './fair-share.ts';
import { firstAttempts, MOST_FIRST_ATTEMPTS } from './first-attempts.ts';
import { heartbeat } from './heartbeat.ts';
import { meteredCalls } from './metrics.ts';
import { tracing } from './tracing.ts';

export interface WorkerOptions {
  context: Context;
  client: Temporal;
  /** Where to serve Prometheus metrics: the SDK's, and those of the calls to processors. */
  metricsAddress?: string | undefined;
  temporal: TemporalSettings;
  /** Of the calls under way, by merchant and step. */
  share: Room;
  jobs: JobOptions;
  code?: string;
}

export interface RunningWorker {
  /** Rejects if the worker fails; resolves once it has been stopped. */
  finished: Promise<void>;
  stop(): Promise<void>;
}

let runtimeInstalled = false;

/** Sends the SDK's logs through ours, and leaves the process's signals to the command. */
export function installRuntime(log: Logger, bindAddress?: string): void {
  if (runtimeInstalled) return;
  runtimeInstalled = true;
  const logger = new DefaultLogger('WARN', ({ level, message, meta }) => {
    const { error: err, taskToken: _, ...fields } = meta ?? {};
    // The SDK may hold a line back, and write it while another step runs.
    new TraceScope({}).run(() =>
      log[level === 'ERROR' ? 'error' : 'warn']({ ...fields, err }, message),
    );
  });
  const filter = makeTelemetryFilterString({ core: 'ERROR', other: 'ERROR' });
  const histogramBucketOverrides = { [CALL_SECONDS.name]: CALL_SECONDS.buckets };
  Runtime.install({
    logger,
    shutdownSignals: [],
    telemetryOptions: {
      logging: { filter, forward: {} },
      ...(bindAddress && { metrics: { prometheus: { bindAddress, histogramBucketOverrides } } }),
    },
  });
}

export async function startWorker(options: WorkerOptions): Promise<RunningWorker> {
  const { context, client } = options;
  const { namespace, taskQueue, ...server } = options.temporal;
  installRuntime(context.log, options.metricsAddress);
  const connection = await NativeConnection.connect(server);
  await client
    .ensureSearchAttributes()
    .catch((err: unknown) => context.log.warn({ err }, 'The search attributes could not be added'));
  const metered = { ...context, recordCall: meteredCalls(context.recordCall) };
  const worker = await Worker.create({
    connection,
    namespace,
    taskQueue,
    workflowBundle: { code: options.code ?? (await workflowCode()) },
    activities: createActivities(() => metered),
    interceptors: {
      activity: [
        tracing,
        heartbeat,
        firstAttempts(),
        fairShare(options.share),
        failingSteps(context),
      ],
    },
    // Calls mostly wait, so slots are cheap. Ten endpoints must hang at once to fill them.
    maxConcurrentActivityTaskExecutions: 10 * options.share.mostPerKey,
    // The SDK's usual 40 are left for steps that touch only Postgres, however many first attempts wait.
    maxConcurrentWorkflowTaskExecutions: MOST_FIRST_ATTEMPTS + 40,
    maxConcurrentLocalActivityExecutions: MOST_FIRST_ATTEMPTS + 100,
    maxCachedWorkflows: 500,
    // A call that is still open by then is left for the next worker to make again.
    shutdownForceTime: '10s',
    // If this worker dies, how long its workflows wait before another takes them.
    stickyQueueScheduleToStartTimeout: '3s',
  });
  const stopping = new AbortController();
  const jobs = runBackgroundJobs(context, client, options.jobs, stopping.signal);
  const finished = worker
    .run()
    .then(
      () => connection.close(),
      (error: unknown) => {
        if (!(error instanceof GracefulShutdownPeriodExpiredError)) throw error;
      },
    )
    .finally(() => {
      stopping.abort();
      return jobs;
    });
  return {
    finished,
    async stop() {
      if (worker.getState() === 'RUNNING') worker.shutdown();
      await finished;
    },
  };
}
