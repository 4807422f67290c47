import type { Temporal } from '../connectors/temporal/index.ts';
import type { Changes } from '../db/client/changes.ts';
import type { SettingsContext } from '../services/context.ts';
import type { RateLimit } from './http/rate-limit.ts';

export interface ApiContext extends SettingsContext {
  changes: Changes;
  temporal: Temporal;
  /** How long a call waits for its workflow before it answers 202. */
  waitMs: number;

  /** Where browsers reach us, if that is not the address that requests arrive at. */
  publicUrl: string | undefined;
  /** The list of workflows in Temporal's UI, if there is one to link to. */
  workflowsUrl: string | undefined;
  rateLimit: RateLimit;
}
