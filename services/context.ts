import type { Logger } from 'pino';
import type { GuardedClient } from '../connectors/http/guarded-client.ts';
import type { Mailer } from '../connectors/mail.ts';
import type { Clock } from '../core/time.ts';
import type { Database, Tx } from '../db/client/database.ts';
import type { Vault } from '../db/secrets.ts';
import type { CallRecorder } from './processors/call-metrics.ts';

/** What a use case needs that does more than one transaction, or calls out. */
export interface Context {
  database: Database;
  http: GuardedClient;
  mailer: Mailer;
  vault: Vault;
  clock: Clock;
  log: Logger;
  recordCall: CallRecorder;
}

/** For settings that name a URL. In test mode, one that must use https may be plain http on loopback. */
export type SettingsContext = Context & { dev: boolean };

/** For a use case that asks the outside world first, and so opens the request's transaction itself. */
export interface UnitOfWork {
  /** What `tx.lineage` will be, for an id that is needed before the transaction. */
  lineage: string | undefined;
  /**
   * The request's one transaction. The work returns the id of what it made; any other result leaves
   * the record that the request names as its subject. It is skipped if the request is a repeat. If it
   * needs a workflow and Temporal is down, it is rolled back.
   */
  commit(work: (tx: Tx) => Promise<unknown>): Promise<string>;
  /** Whether `commit` will skip its work, because this request has been carried out before. */
  isRepeat(): Promise<boolean>;
}

/** For a use case that throttles wrong guesses by where they come from. */
export interface Visitor {
  clientAddress: string;
}
