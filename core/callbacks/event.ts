import type { Ref } from '../ref.ts';
import type { Purpose } from './endpoint.ts';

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
  /** Instead of the endpoint's. */
  url: string | null;
  /** The merchant's reason, if it refused. */
  refusal: string | null;
  /** Its data is gone from then on. */
  erasedAt?: Date | null;
  createdAt: Date;
}

export type Round = Ref & { round: number };

/** `superseded`: the event was sent again, and another workflow has it now. */
export type DeliveryState = EventState | 'superseded';
