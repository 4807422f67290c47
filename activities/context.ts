import type { Logger } from 'pino';
import type { GuardedClient } from '../connectors/http/guarded-client.ts';
import type { Mailer } from '../connectors/mail.ts';
import type { Clock } from '../core/time.ts';
import type { Database } from '../db/database.ts';
import type { Vault } from '../db/secrets.ts';

export interface Context {
  database: Database;
  http: GuardedClient;
  mailer: Mailer;
  vault: Vault;
  clock: Clock;
  log: Logger;
}
