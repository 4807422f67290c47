import { type Failure, failure } from '../payments/payment.ts';

export interface Verdict {
  approved: boolean;
  /** `error` is a call that failed or an answer that we could not read. */
  cause: 'merchant' | 'error' | 'deadline' | 'canceled';
  reason?: string | null | undefined;
}

export const VALIDATION_STATES = ['pending', 'approved', 'refused'] as const;

export type ValidationState = (typeof VALIDATION_STATES)[number];

/** The question that we put to the merchant before money moves. */
export interface Validation {
  merchantId: string;
  id: string;
  /** For dialects that know a validation by an integer. */
  number: string;
  /** A payment, which comes in, or a payout, which goes out. */
  subjectId: string;
  direction: 'in' | 'out';
  postponed: boolean;
  state: ValidationState;
  cause: Verdict['cause'] | null;
  reason: string | null;
  /** Set once a postponed endpoint has taken the question. */
  deadline: Date | null;
  createdAt: Date;
}

/** What a refusal means for the payment. Only the merchant's own words reach the customer. */
export function failureOf({ cause, reason }: Validation): Failure | null {
  switch (cause) {
    case 'merchant':
      return failure('validation_refused', reason);
    case 'error':
      return failure('validation_failed');
    case 'deadline':
      return failure('validation_expired');
    default:
      return null;
  }
}
