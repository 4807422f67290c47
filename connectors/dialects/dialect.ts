import type { z } from 'zod';
import type { Capabilities, Endpoint, Purpose, Target } from '../../core/callbacks/endpoint.ts';
import type { MerchantEvent } from '../../core/callbacks/event.ts';
import type { Transaction } from '../../core/callbacks/transaction.ts';
import type { Checkout, Credit } from '../../core/checkout/session.ts';
import type { Money } from '../../core/money/money.ts';
import type { Payment } from '../../core/payments/payment.ts';
import type { Routing } from '../../core/processors/routing.ts';
import type { Validation, Verdict } from '../../core/validations/validation.ts';
import {
  type HttpFailure,
  type HttpReply,
  type HttpRequest,
  statusFault,
} from '../http/guarded-client.ts';

/** A request, and how to read the reply to it. A dialect does no I/O of its own. */
export interface EndpointCall<Result> {
  request: HttpRequest;
  /** The text that was signed, with the secret masked, for whoever has to find a mistake. */
  signed?: string;
  read(reply: HttpReply): { value: Result } | HttpFailure;
}

/** What is asked about: as gateways see it, and as our own API shows it. */
export type Subject = { transaction: Transaction; view: { payment: object } | { payout: object } };

export type Receipt = 'delivered' | { refusal: string | null };

export interface Report {
  type: string;
  at: Date;
  /** Whether a refusal of this very attempt would undo the payment. */
  canReject: boolean;
}

export type Provider = Routing & { number: number; name: string };

export interface DataPoint {
  name: string;
  value: string;
  valueDataType: string;
}

export interface DataVerdict {
  valid: boolean;
  responseCode: string | null;
  dataPoints: DataPoint[];
}

/** How a shopper leaves the checkout page. With POST, `fields` are the form's. */
export interface Exit {
  method: 'GET' | 'POST';
  url: string;
  fields: [string, string][];
  /** Without a page of ours in between. */
  automatic: boolean;
}

/** The words in which we talk to a merchant. The workflows are the same for all of them. */
export interface Dialect {
  purposes: readonly Purpose[];
  /** The calls that carry no signature. */
  unsigned?: readonly Purpose[];
  /** What an endpoint gets for the settings that it leaves out. */
  defaults: Pick<
    Endpoint,
    'timeoutSeconds' | 'scheduleSeconds' | 'afterAuthorization' | 'required'
  >;
  /** Where it differs from `DEFAULT_CAPABILITIES`. */
  capabilities?(options: Endpoint['options']): Partial<Capabilities>;
  /** The dialect's own settings, each with a default. */
  options: z.ZodObject;
  newSecret(): string;
  /** Why a secret that the merchant supplied cannot be used. */
  secretFault(secret: string): string | undefined;

  validate?(
    target: Target,
    validation: Validation,
    subject: Subject,
  ): EndpointCall<Verdict | 'postponed'>;
  /** Tells of any event, from the data that it was published with. */
  notify?(target: Target, event: MerchantEvent): EndpointCall<Receipt>;
  /** Instead of `notify`, for a gateway that knows only of payments and payouts. */
  report?(target: Target, transaction: Transaction, report: Report): EndpointCall<Receipt>;
  /** The numbers of the providers that the merchant allows. */
  askForProviders?(
    target: Target,
    transaction: Transaction,
    providers: Provider[],
  ): EndpointCall<{ numbers: number[]; message: string | null }>;
  validateAppeasement?(target: Target, context: object): EndpointCall<Verdict>;
  /** The amount that the merchant approves, which may be less than was asked for. */
  askForCredit?(
    target: Target,
    checkout: Pick<Checkout, 'id' | 'upstreamId'>,
    credit: Credit,
  ): EndpointCall<Money | 'refused'>;
  validateData?(target: Target, dataPoints: DataPoint[]): EndpointCall<DataVerdict>;
  sendBack?(
    target: Target,
    checkout: Checkout,
    outcome: { paid: boolean; payment: Payment | undefined },
  ): Exit | undefined;
}

/** For a dialect in which any 2xx counts as delivered. */
export function acknowledged(reply: HttpReply): { value: 'delivered' } | HttpFailure {
  const error = statusFault(reply);
  return error ? { error } : { value: 'delivered' };
}

/** For a dialect in which only 200 will do. */
export function not200(reply: HttpReply): HttpFailure | undefined {
  return reply.status === 200
    ? undefined
    : { error: statusFault(reply) ?? `The reply has status ${reply.status}, and must have 200.` };
}
