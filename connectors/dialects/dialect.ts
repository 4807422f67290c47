import type { Endpoint, MerchantEvent, Purpose } from '../../core/endpoint.ts';
import type { Payment } from '../../core/payment.ts';
import type { Validation, Verdict } from '../../core/validation.ts';
import type { HttpFailure, HttpReply, HttpRequest } from '../http/guarded-client.ts';

export interface Target {
  endpoint: Endpoint;
  secret: string;
  now: Date;
}

/** A request, and how to read the reply to it. A dialect does no I/O of its own. */
export interface Conversation<Answer> {
  request: HttpRequest;
  read(reply: HttpReply): { value: Answer } | HttpFailure;
}

/** The words in which we talk to a merchant. The workflows are the same for all of them. */
export interface Dialect {
  purposes: readonly Purpose[];
  /** What an endpoint gets for the settings that it leaves out. */
  defaults: Pick<
    Endpoint,
    'timeoutSeconds' | 'scheduleSeconds' | 'afterAuthorization' | 'required'
  >;
  newSecret(): string;
  /** Why a secret that the merchant supplied cannot be used. */
  secretFault(secret: string): string | undefined;
  validate?(
    target: Target,
    validation: Validation,
    payment: Payment,
  ): Conversation<Verdict | 'postponed'>;
  notify(target: Target, event: MerchantEvent): Conversation<'delivered' | 'refused'>;
}
