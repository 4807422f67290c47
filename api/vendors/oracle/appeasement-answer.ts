import { z } from 'zod';
import {
  APPEASEMENT_STATES,
  LINE_STATES,
  REFUND_TYPES,
} from '../../../core/appeasements/appeasement.ts';
import { NumberResponse } from '../../http/schemas.ts';
import { Links } from './shapes.ts';

const text = z.string().nullable();

const LineResponse = z.looseObject({
  id: z.string(),
  refundType: z.enum(REFUND_TYPES),
  paymentGroupId: text,
  amount: NumberResponse,
  currencyCode: z.string(),
  state: z.enum(LINE_STATES),
  description: text,
  mode: text,
  transactionNumber: text,
  paidBy: z
    .enum(['tenderflow', 'external'])
    .nullable()
    .meta({ description: 'Null until it is submitted.' }),
  awaitingCapture: z.boolean(),
  paidAs: z
    .object({ amount: NumberResponse, currencyCode: z.string(), exchangeRate: z.string() })
    .nullable(),
  failureCode: text,
});

export const AppeasementResponse = z
  .looseObject({
    id: z.string(),
    state: z.enum(APPEASEMENT_STATES),
    orderId: text,
    profileId: text,
    siteId: z.string(),
    organizationId: text,
    type: z.union([z.string(), z.object({ id: z.string(), displayName: text, description: text })]),
    reason: z
      .union([z.string(), z.object({ id: z.string(), readableDescription: text })])
      .nullable(),
    notes: text,
    agentId: text,
    createdBy: text,
    approvedBy: text,
    originOfAppeasement: z.string(),
    appeasementRefunds: z.array(LineResponse),
    comments: z.array(
      z.looseObject({
        id: z.string(),
        comment: z.string(),
        agentId: z.string(),
        creationDate: z.string(),
      }),
    ),
    creationDate: z.string(),
    submittedDate: text,
    lastModifiedDate: z.string(),
    links: Links.optional(),
  })
  .meta({ id: 'Appeasement' });
export type AppeasementResponse = z.infer<typeof AppeasementResponse>;

export const AppeasementChange = z.object({
  appeasementId: z.string(),
  orderId: text,
  state: z.enum(APPEASEMENT_STATES),
  deleted: z.boolean(),
  lastModifiedDate: z.string(),
  changes: z.array(
    z.object({
      before: LineResponse,
      after: LineResponse.nullable().meta({ description: 'Null if it was dropped or deleted.' }),
      onHold: z.boolean().meta({
        description: 'Do not pay it yet: it is a draft, or awaits approval or a capture.',
      }),
    }),
  ),
});
