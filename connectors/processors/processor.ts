import type { Money } from '../../core/money.ts';
import type { OperationType, Outcome } from '../../core/operation.ts';
import type { GuardedClient } from '../http/guarded-client.ts';

export interface ProcessorRequest {
  /** The same on every attempt. A processor acts once per key. */
  key: string;
  orderId: string;
  amount: Money;
  token: string | null;
  /** The authorization that this follows: its key if we made it, its reference if we know it. */
  authorization: { key: string | null; reference: string | null };
}

export interface IncomingEvent {
  headers: Record<string, string>;
  body: string;
}

/**
 * One method for each type of operation. None throws for a fault of the network or the processor:
 * it answers `unknown`. `reverse` must work on an authorization whose outcome we never learned.
 */
export interface Processor
  extends Record<OperationType, (request: ProcessorRequest) => Promise<Outcome>> {
  /** How long the processor remembers a key. After that, sending it again could act twice. */
  keyLifetimeMs: number;
  /** Verifies an event, and says which of our operations it decides. */
  readEvent(event: IncomingEvent): { key: string; outcome: Outcome };
}

export type ProcessorFactory = (config: unknown, http: GuardedClient) => Processor;
