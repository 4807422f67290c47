import type { z } from 'zod';
import type { Money } from '../../core/money/money.ts';
import type { Traits } from '../../core/processors/card-steps.ts';
import type { News } from '../../core/processors/movement.ts';
import type {
  CardOperation,
  OperationDetails,
  OperationType,
  Outcome,
} from '../../core/processors/operation.ts';
import type { Flow } from '../../core/sources/source.ts';
import type { GuardedClient, HttpFailure } from '../http/guarded-client.ts';

export interface ProcessorRequest extends OperationDetails {
  /** The same on every attempt. A processor acts once per key. */
  key: string;
  /** Whether an earlier attempt may have reached the processor. */
  isRepeat: boolean;
  orderId: string | null;
  amount: Money;
  /** Null in an authorization asks for the processor's own card page. */
  token: string | null;
  /** What an earlier attempt learned of the processor's own name for this operation. */
  reference: string | null;
  /** What this draws on: our own request in full, or for an imported tender only a reference. */
  authorization?: ProcessorRequest | { reference: string | null };
}

export interface MovementPage {
  since: Date;
  until: Date;
  /** Null for the first page, and then what the page before has returned. */
  cursor: string | null;
}

/** Why a question got no answer. */
export type Trouble = Extract<Outcome, { state: 'unknown' | 'rejected' }>;

type Send = (request: ProcessorRequest) => Promise<Outcome>;

/**
 * One method for each type of operation. None throws for a fault of the network or the processor:
 * it answers `unknown`, or `rejected`. `reverse` must work on an authorization whose outcome we never learned.
 */
export interface Processor
  extends Record<CardOperation, Send>,
    Partial<Record<Exclude<OperationType, CardOperation>, Send>> {
  traits: Traits;
  /** The flows of the sources that it can have a customer confirm, and tell us of in time. */
  confirms: readonly Flow[];
  /** Asks what became of a request without acting on it. Safe however old its key is. */
  lookUp?(type: OperationType, request: ProcessorRequest): Promise<Outcome>;
  /** Makes a request that needs the credentials and changes nothing. Undefined if it was answered. */
  checkCredentials(): Promise<Trouble | undefined>;
  /** Forgets a saved way to pay. One that is gone already is `approved` too. */
  deleteToken?(request: { key: string; token: string }): Promise<Outcome>;
  giftBalance?(request: ProcessorRequest): Promise<{ value: Money | null } | HttpFailure>;
  /**
   * Verifies an event, and says what it tells of. It may ask the processor how things stand now. It
   * throws a `Refusal` for an event that is not the processor's, and `Unavailable` to have it sent again.
   */
  readEvent(event: { headers: Record<string, string>; body: string }): Promise<News[]>;
  /** All that has happened to one authorization. Present wherever `listMovements` is. */
  inspect?(authorization: ProcessorRequest): Promise<{ news: News[] } | Trouble>;
  /** One page of all that was made or has changed in a period. Present if `traits.listsMovements`. */
  listMovements?(page: MovementPage): Promise<{ news: News[]; cursor: string | null } | Trouble>;
}

export interface ProcessorKind<Settings = unknown, Secrets = unknown> {
  settings: z.ZodType<Settings>;
  secrets: z.ZodType<Secrets>;
  /** The settings that are URLs, which must use https. */
  urls: readonly string[];
  /** The secrets that are never sent anywhere, and so outlast a change of URL. */
  inboundSecrets: readonly string[];
  /** What is wrong with settings and secrets together, as a field and a message. */
  faultOf?(settings: Settings, secrets: Secrets): [string, string] | undefined;
  traitsOf(settings: Settings): Traits;
  /** Whether these credentials move real money. Undefined if nothing in them says. */
  isLive?(settings: Settings, secrets: Secrets): boolean | undefined;
  connect(
    config: { id: string; settings: Settings; secrets: Secrets },
    http: GuardedClient,
  ): Omit<Processor, 'traits'>;
}
