import type { Temporal } from '../connectors/temporal/index.ts';
import type { Changes } from '../db/client/changes.ts';
import type { SettingsContext, Visitor } from '../services/context.ts';
import type { RateLimit } from './http/rate-limit.ts';

export interface ApiContext extends SettingsContext, Visitor {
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

/** The same before there is a request. */
export interface ServerContext extends Omit<ApiContext, 'clientAddress'> {
  /** The networks whose `X-Forwarded-For` is believed. */
  trustedProxies: readonly string[];
}
