import type { z } from 'zod';
import type { Checkout, Credit } from '../../core/checkout/session.ts';
import type { Endpoint, MerchantEvent, Purpose, Target } from '../../core/endpoint.ts';
import type { Money } from '../../core/money.ts';
import type { Payment } from '../../core/payment.ts';
import type { Payout } from '../../core/payout.ts';
import type { Validation, Verdict } from '../../core/validation.ts';
import {
  type HttpFailure,
  type HttpReply,
  type HttpRequest,
  statusFault,
} from '../http/guarded-client.ts';

export type Subject = { payment: Payment } | { payout: Payout };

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
  /** The dialect's own settings, each with a default. */
  options: z.ZodObject;
  newSecret(): string;
  /** Why a secret that the merchant supplied cannot be used. */
  secretFault(secret: string): string | undefined;
  validate?(
    target: Target,
    validation: Validation,
    subject: Subject,
  ): Conversation<Verdict | 'postponed'>;
  validateAppeasement?(target: Target, context: object): Conversation<Verdict>;
  /** The amount that the merchant approves, which may be less than was asked for. */
  askForCredit?(
    target: Target,
    checkout: Checkout,
    credit: Credit,
  ): Conversation<Money | 'refused'>;
  notify(target: Target, event: MerchantEvent): Conversation<'delivered' | 'refused'>;
}

/** For a dialect in which any 2xx counts as delivered. */
export function acknowledged(reply: HttpReply): { value: 'delivered' } | HttpFailure {
  const error = statusFault(reply);
  return error ? { error } : { value: 'delivered' };
}
