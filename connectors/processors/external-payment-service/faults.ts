import type { z } from 'zod';
import { Exact } from '../../../core/money/money.ts';
import type { ProcessorFault } from '../../../core/processors/fault.ts';
import type { HttpFailure, HttpReply } from '../../http/guarded-client.ts';
import { readJsonReply } from '../../http/json-reply.ts';
import type { ProcessorRequest, Trouble } from '../processor.ts';
import type { Settings } from './config.ts';

type Faults = Partial<Record<number, ProcessorFault>>;

/** The statuses by which a service says that it has not acted. */
export const SERVICE_FAULTS: Faults = {
  400: 'processor_request_invalid',
  401: 'processor_credentials_refused',
  403: 'processor_credentials_refused',
  422: 'processor_request_invalid',
  429: 'processor_rate_limited',
};

/** A service that keeps no gift cards need not serve balance inquiries. */
export const INQUIRY_FAULTS: Faults = {
  ...SERVICE_FAULTS,
  404: 'processor_request_invalid',
  405: 'processor_request_invalid',
  501: 'processor_request_invalid',
};

/** OAuth answers 400 for a client or a scope that it does not accept. */
export const TOKEN_FAULTS: Faults = {
  400: 'processor_credentials_refused',
  401: 'processor_credentials_refused',
  403: 'processor_credentials_refused',
  429: 'processor_rate_limited',
};

/** A reply of the expected shape, or why there is none. The body of a refusal may echo a secret, so it is left out. */
export function readReply<T>(
  reply: HttpReply | HttpFailure,
  shape: z.ZodType<T>,
  faults: Faults,
): { value: T } | Trouble {
  if ('error' in reply) return { state: 'unknown', cause: reply.error };
  const read = readJsonReply(reply, shape);
  if ('value' in read) return read;
  const fault = faults[reply.status];
  return fault
    ? { state: 'rejected', fault, cause: read.error }
    : { state: 'unknown', cause: read.error };
}

/** A gift card has no minimum, or its last cents could not be spent. */
export function belowMinimum(
  { amount, payType }: ProcessorRequest,
  { minimumAmounts }: Settings,
): Trouble | undefined {
  if (payType === 'giftCard') return undefined;
  const { code } = amount.currency;
  const minimum = Object.hasOwn(minimumAmounts, code) ? minimumAmounts[code] : undefined;
  if (minimum === undefined || new Exact(amount.toString()).gte(minimum)) return undefined;
  const cause = `${amount.describe()} is less than the minimum of ${minimum}.`;
  return { state: 'rejected', fault: 'amount_below_minimum', cause };
}
