/** Puts the parts together, in the same way for production, `dev` and the tests. */

import { type Logger, pino } from 'pino';
import { addressPolicy } from '../connectors/http/address-policy.ts';
import { GuardedClient } from '../connectors/http/guarded-client.ts';
import { Mailer } from '../connectors/mail.ts';
import { Temporal, type TemporalSettings } from '../connectors/temporal/index.ts';
import type { Room } from '../core/room.ts';
import type { Clock } from '../core/time.ts';
import type { Message } from '../core/workflows/contracts.ts';
import type { Trace } from '../core/workflows/trace.ts';
import { paymentIdIn } from '../core/workflows/trace.ts';
import { Database } from '../db/client/database.ts';
import type { OutboxSender } from '../db/client/outbox.ts';
import { currentTrace } from '../db/client/tracing.ts';
import { Vault } from '../db/secrets.ts';
import { deliveringAtOnce } from '../services/callbacks/deliver-at-once.ts';
import type { CallRecorder } from '../services/processors/call-metrics.ts';
import { sendOrRevive } from '../services/recovery/revive-workflow.ts';
import type { Lifetime } from './lifetime.ts';
import { need, type Settings } from './settings.ts';
import { temporalSettings } from './temporal-settings.ts';

export interface Wiring {
  settings: Settings;
  databaseUrl: string;
  /** For `LISTEN`, if `databaseUrl` is a pooler's. */
  directDatabaseUrl?: string | undefined;
  temporal: TemporalSettings;
  encryptionKey: string;
  dev: boolean;
  patient?: boolean;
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
  recordCall: CallRecorder;
}

export function productionWiring(settings: Settings): Wiring {
  return {
    settings,
    dev: false,
    databaseUrl: need(settings, 'DATABASE_URL'),
    directDatabaseUrl: settings.TENDERFLOW_DIRECT_DATABASE_URL,
    encryptionKey: need(settings, 'TENDERFLOW_ENCRYPTION_KEY'),
    temporal: temporalSettings(settings.TENDERFLOW_TASK_QUEUE),
  };
}

/** A line that is written outside any request or step may still name a payment's workflow. */
function idsOfLine({ workflowId }: { workflowId?: string }): Trace {
  return { paymentId: paymentIdIn(workflowId ?? ''), ...currentTrace() };
}

/** Given a worker's `share`, the process makes the first attempt at the events that it publishes. */
export function connect(lifetime: Lifetime, wiring: Wiring, share?: Room): Parts {
  const { settings, clock = () => new Date() } = wiring;
  const log = pino({ level: settings.TENDERFLOW_LOG_LEVEL, mixin: idsOfLine });
  const temporal = new Temporal(wiring.temporal);
  const http = new GuardedClient(addressPolicy(settings.TENDERFLOW_ALLOWED_NETWORKS));
  const poolSize = settings.TENDERFLOW_POOL_SIZE;
  const database: Database = new Database({
    url: wiring.databaseUrl,
    poolSize,
    patient: wiring.patient,
    clock,
    send: (queued) => send(queued),
    log,
  });
  lifetime.atEnd(() => temporal.close());
  lifetime.atEnd(() => http.close());
  lifetime.atEnd(() => database.close());
  const parts: Parts = {
    database,
    temporal,
    http,
    mailer: new Mailer(settings.TENDERFLOW_SMTP_URL, settings.TENDERFLOW_MAIL_FROM),
    clock,
    log,
    recordCall: (call) => log[wiring.dev ? 'debug' : 'info'](call, 'Processor call'),
    vault: new Vault(wiring.encryptionKey, settings.TENDERFLOW_OLD_ENCRYPTION_KEYS),
  };
  const toTemporal = (message: Message): Promise<void> => sendOrRevive(parts, message);
  const send: OutboxSender = share
    ? deliveringAtOnce(parts, toTemporal, share, lifetime.signal)
    : ({ message }) => toTemporal(message);
  return parts;
}
