export const PURPOSES = [
  'validation',
  'result',
  'appeasementValidation',
  'appeasementSubmit',
  'storeCredit',
  'checkout',
] as const;
export type Purpose = (typeof PURPOSES)[number];

/** Where, and in which dialect, we call a merchant for one purpose. */
export interface Endpoint {
  merchantId: string;
  purpose: Purpose;
  url: string;
  dialect: string;
  timeoutSeconds: number;
  /** Validation: the verdict comes later, by API, within `deadlineSeconds`. */
  postponed: boolean;
  deadlineSeconds: number;
  /** Validation: ask once the tenders are authorized, and release them on a refusal. */
  afterAuthorization: boolean;
  /** Result: a captured payment is undone unless its result is delivered. */
  required: boolean;
  /** When to attempt a delivery, counted from the first attempt. */
  scheduleSeconds: number[];
  /** The dialect's own settings. */
  options: Record<string, unknown>;
}

/** All that a dialect needs to address and sign a call. */
export interface Target {
  endpoint: Endpoint;
  secret: string;
  now: Date;
}

export const EVENT_STATES = ['pending', 'delivered', 'refused', 'undelivered'] as const;
export type EventState = (typeof EVENT_STATES)[number];

/** Something to tell the merchant. Its id and data are the same on every attempt. */
export interface MerchantEvent {
  merchantId: string;
  id: string;
  /** An email to a customer is delivered, logged and sent again like any other event. */
  purpose: Purpose | 'email';
  type: string;
  orderId: string | null;
  subjectId: string;
  data: Record<string, unknown>;
  state: EventState;
  /** Each "send again" starts a new round of attempts. */
  round: number;
  /** A payment runs the first round itself, and stands or falls with it. */
  awaited: boolean;
  createdAt: Date;
}

/** One call to a merchant as it went over the wire, kept for the log. */
export interface Exchange {
  url: string;
  request: string;
  status: number | null;
  reply: string | null;
  /** Why the call did not count, in plain words. */
  error: string | null;
}
