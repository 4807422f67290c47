import type { Logger } from 'pino';
import type { GuardedClient } from '../connectors/http/guarded-client.ts';
import type { Mailer } from '../connectors/mail.ts';
import type { Temporal } from '../connectors/temporal/index.ts';
import type { Clock } from '../core/time.ts';
import type { Changes } from '../db/changes.ts';
import type { Database } from '../db/database.ts';
import type { Vault } from '../db/secrets.ts';
import type { RateLimit } from './http/rate-limit.ts';

export interface ApiContext {
  database: Database;
  changes: Changes;
  temporal: Temporal;
  http: GuardedClient;
  mailer: Mailer;
  vault: Vault;
  clock: Clock;
  log: Logger;
  /** How long a call waits for its workflow before it answers 202. */
  waitMs: number;
  /** Test mode, in which a URL that must use https may be plain http on loopback. */
  dev: boolean;
  /** Where browsers reach us, if that is not the address that requests arrive at. */
  publicUrl: string | undefined;
  /** The list of workflows in Temporal's UI, if there is one to link to. */
  workflowsUrl: string | undefined;
  rateLimit: RateLimit;
}

export function publicUrlOf({ publicUrl }: ApiContext, requested: URL): string {
  return publicUrl ?? requested.origin;
}
