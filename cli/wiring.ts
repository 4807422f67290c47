/** Puts the parts together, in the same way for production, `dev` and the tests. */

import type { Hono } from 'hono';
import { type Logger, pino } from 'pino';
import { createApp } from '../api/app.ts';
import { RateLimit } from '../api/http/rate-limit.ts';
import { addressPolicy } from '../connectors/http/address-policy.ts';
import { GuardedClient } from '../connectors/http/guarded-client.ts';
import { Mailer } from '../connectors/mail.ts';
import { Temporal, type TemporalSettings } from '../connectors/temporal.ts';
import type { Clock } from '../core/time.ts';
import { Changes } from '../db/changes.ts';
import { Database } from '../db/database.ts';
import { Vault } from '../db/secrets.ts';
import type { Lifetime } from './lifetime.ts';
import type { Settings } from './settings.ts';

export interface Wiring {
  settings: Settings;
  databaseUrl: string;
  temporal: TemporalSettings;
  encryptionKey: string;
  dev: boolean;
  clock?: Clock;
}

export interface Parts {
  database: Database;
  temporal: Temporal;
  http: GuardedClient;
  mailer: Mailer;
  vault: Vault;
  clock: Clock;
  log: Logger;
}

export function connect(lifetime: Lifetime, wiring: Wiring): Parts {
  const { settings, clock = () => new Date() } = wiring;
  const log = pino({ level: settings.TENDERFLOW_LOG_LEVEL });
  const temporal = new Temporal(wiring.temporal);
  const http = new GuardedClient(addressPolicy(settings.TENDERFLOW_ALLOWED_NETWORKS));
  const poolSize = settings.TENDERFLOW_POOL_SIZE;
  const database = new Database({
    url: wiring.databaseUrl,
    poolSize,
    clock,
    courier: temporal.send,
    log,
  });
  lifetime.atEnd(() => temporal.close());
  lifetime.atEnd(() => http.close());
  lifetime.atEnd(() => database.close());
  return {
    database,
    temporal,
    http,
    mailer: new Mailer(settings.TENDERFLOW_SMTP_URL, settings.TENDERFLOW_MAIL_FROM),
    clock,
    log,
    vault: new Vault(wiring.encryptionKey, settings.TENDERFLOW_OLD_ENCRYPTION_KEYS),
  };
}

export function wireApi(
  lifetime: Lifetime,
  wiring: Wiring,
  parts: Parts = connect(lifetime, wiring),
): Hono {
  const changes = new Changes(wiring.databaseUrl);
  lifetime.atEnd(() => changes.close());
  const ui = wiring.settings.TENDERFLOW_TEMPORAL_UI_URL;
  return createApp({
    ...parts,
    changes,
    dev: wiring.dev,
    workflowsUrl:
      ui && `${ui.replace(/\/$/, '')}/namespaces/${wiring.temporal.namespace}/workflows`,
    rateLimit: new RateLimit(wiring.settings.TENDERFLOW_RATE_LIMIT),
    publicUrl: wiring.settings.TENDERFLOW_PUBLIC_URL,
    waitMs: wiring.settings.TENDERFLOW_WAIT_MS,
  });
}

/** The worker has a pool of its own, so that a flood of requests cannot starve their workflows. */
export async function wireWorker(
  lifetime: Lifetime,
  wiring: Wiring,
  code?: string,
): Promise<Parts> {
  // Loaded on demand: a process that only serves the API has no use for the worker's native code.
  const { startWorker } = await import('../worker/index.ts');
  const context = connect(lifetime, wiring);
  const worker = await startWorker({
    context,
    client: context.temporal,
    temporal: wiring.temporal,
    metricsAddress: wiring.settings.TENDERFLOW_WORKER_METRICS_ADDRESS,
    code,
  });
  worker.finished.catch((error: unknown) => lifetime.end(error));
  lifetime.atEnd(() => worker.stop());
  return context;
}
