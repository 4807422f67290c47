import type { Money } from '../money/money.ts';
import type { TenderType } from '../payments/tender.ts';
import { conflict } from '../refusal.ts';

export const FLOWS = ['standard', 'redirect', 'receiver'] as const;
export type Flow = (typeof FLOWS)[number];

interface SourceKind {
  flow: Flow;
  reusable: boolean;
  tender: TenderType;
}

const card: SourceKind = { flow: 'standard', reusable: true, tender: 'card' };
const redirect: SourceKind = { flow: 'redirect', reusable: false, tender: 'onlinePayment' };
const mandate: SourceKind = { ...redirect, reusable: true };
const receiver: SourceKind = { ...redirect, flow: 'receiver' };

/** For each type: how it is confirmed, whether it can be saved, and the tender that it pays as. */
export const SOURCE_TYPES = {
  creditCard: card,
  googlePay: card,
  applePay: card,
  customerCredit: { flow: 'standard', reusable: false, tender: 'customerCredit' },
  payPal: redirect,
  payPalCredit: redirect,
  alipay: redirect,
  bancontact: redirect,
  ideal: redirect,
  klarnaCredit: redirect,
  onlineBanking: redirect,
  msts: redirect,
  payPalBilling: mandate,
  klarnaCreditRecurring: mandate,
  directDebit: mandate,
  wireTransfer: receiver,
  bankTransfer: receiver,
  bPay: receiver,
  konbini: receiver,
  codJapan: receiver,
} satisfies Record<string, SourceKind>;
export type SourceType = keyof typeof SOURCE_TYPES;

export const SOURCE_STATES = [
  'pending_redirect',
  'pending_funds',
  'requires_action',
  'chargeable',
  'consumed',
  'cancelled',
  'failed',
] as const;
export type SourceState = (typeof SOURCE_STATES)[number];

const DECIDED: readonly SourceState[] = ['chargeable', 'failed', 'cancelled'];

const NEXT_STATES: Record<SourceState, readonly SourceState[]> = {
  pending_redirect: DECIDED,
  pending_funds: DECIDED,
  requires_action: DECIDED,
  chargeable: ['requires_action', 'consumed', 'failed', 'cancelled'],
  consumed: [],
  cancelled: [],
  failed: [],
};

export const WAITING_STATES: Record<Flow, SourceState> = {
  standard: 'requires_action',
  redirect: 'pending_redirect',
  receiver: 'pending_funds',
};

/** A way to pay that a customer has given, for one payment or for many. */
export interface Source {
  merchantId: string;
  id: string;
  type: SourceType;
  state: SourceState;
  reusable: boolean;
  customerId: string | null;
  /** The most that it can pay while it is for single use. Zero is no limit. */
  amount: Money;
  details: Record<string, string | number | boolean | null>;
  /** The merchant's own name for a line of credit. */
  upstreamId: string | null;
  sealedToken: string | null;
  processorId: string | null;
  actionUrl: string | null;
  returnUrl: string | null;
  /** The payment that has a single-use source to itself. */
  paymentId: string | null;
  expiresAt: Date | null;
  createdAt: Date;
}

export function isWaiting({ state }: Source): boolean {
  return Object.values(WAITING_STATES).includes(state);
}

export function sourceInState(source: Source, state: SourceState): Source {
  if (!NEXT_STATES[source.state].includes(state)) {
    throw conflict('source_state', `The source is ${source.state}, and cannot become ${state}.`);
  }
  const next = { ...source, state, actionUrl: null, expiresAt: null };
  if (!isWaiting(source) || source.customerId === null) return next;
  // It was waiting for the customer to confirm that it may be saved.
  return state === 'chargeable' ? { ...next, reusable: true } : { ...next, customerId: null };
}

export function checkFree(source: Source, field?: string): void {
  if (source.state === 'chargeable' && source.paymentId === null) return;
  const why = source.state === 'chargeable' ? 'in use by another payment' : source.state;
  throw conflict('source_not_chargeable', `The source is ${why}.`, { field });
}
