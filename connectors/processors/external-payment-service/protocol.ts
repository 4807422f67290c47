/** The messages are our own design: the vendor has not published its bodies. */
import { z } from 'zod';

export const ENDPOINTS = {
  authorize: 'authorization',
  capture: 'deposit',
  reverse: 'reversal',
  refund: 'return',
} as const;

export const ServiceRequest = z.object({
  requestId: z.string().min(1),
  /** Says where events about this request go: `/v1/processors/{processorId}/events`. */
  processorId: z.string(),
  orderId: z.string(),
  /** Minor units, as digits. */
  amount: z.string().regex(/^[1-9]\d{0,17}$/),
  currency: z.string(),
  currencyDigits: z.int().min(0).max(8),
  token: z.string().nullish(),
  authorizationRequestId: z.string().nullish(),
  authorizationTransactionId: z.string().nullish(),
});
export type ServiceRequest = z.infer<typeof ServiceRequest>;

export const ServiceReply = z.intersection(
  z.object({ requestId: z.string() }),
  z.discriminatedUnion('status', [
    z.object({ status: z.literal('ACCEPT'), transactionId: z.string().min(1).max(255) }),
    z.object({ status: z.enum(['REJECT', 'ERROR']), reasonCode: z.string().max(255).nullish() }),
    z.object({ status: z.literal('PENDING'), redirectUrl: z.url({ protocol: /^https?$/ }) }),
  ]),
);
export type ServiceReply = z.infer<typeof ServiceReply>;
