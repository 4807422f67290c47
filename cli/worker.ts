import { Room } from '../core/room.ts';
import { SECOND_MS } from '../core/time.ts';
import type { Retention } from '../services/privacy/apply-retention.ts';
import { startWorker } from '../worker/index.ts';
import type { Lifetime } from './lifetime.ts';
import { awaitTemporal, checkIfReachable } from './preflight.ts';
import type { Settings } from './settings.ts';
import { connect, type Parts, productionWiring, type Wiring } from './wiring.ts';

export async function runWorker(lifetime: Lifetime, settings: Settings): Promise<void> {
  await wireWorker(lifetime, productionWiring(settings));
  console.error(`The worker is polling the task queue "${settings.TENDERFLOW_TASK_QUEUE}"`);
  await lifetime.ended();
}

/** The worker has a pool of its own, so that a flood of requests cannot starve their workflows. */
export async function wireWorker(
  lifetime: Lifetime,
  wiring: Wiring,
  { code, keepsSchedules = true }: { code?: string; keepsSchedules?: boolean } = {},
): Promise<Parts> {
  const share = new Room(Number.POSITIVE_INFINITY, wiring.settings.TENDERFLOW_CALLS_PER_MERCHANT);
  const context = connect(lifetime, wiring, share);
  await checkIfReachable(context);
  await awaitTemporal(context, lifetime.signal);
  const worker = await startWorker({
    context,
    client: context.temporal,
    temporal: wiring.temporal,
    metricsAddress: wiring.settings.TENDERFLOW_WORKER_METRICS_ADDRESS,
    share,
    jobs: {
      sweepEveryMs: wiring.settings.TENDERFLOW_SWEEP_SECONDS * SECOND_MS,
      keepsSchedules,
      retention: retentionOf(wiring.settings),
    },
    code,
  });
  worker.finished.catch((error: unknown) => lifetime.end(error));
  lifetime.atEnd(() => worker.stop());
  if (keepsSchedules) await context.temporal.ensureSchedules();
  return context;
}

function retentionOf(settings: Settings): Retention {
  return {
    deliveryLogs: settings.TENDERFLOW_KEEP_DELIVERY_LOGS_DAYS,
    idempotencyKeys: settings.TENDERFLOW_KEEP_IDEMPOTENCY_KEYS_DAYS,
    endedLogins: settings.TENDERFLOW_KEEP_ENDED_LOGINS_DAYS,
    throttles: settings.TENDERFLOW_KEEP_THROTTLES_DAYS,
  };
}
