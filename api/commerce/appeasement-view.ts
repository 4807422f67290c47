import { z } from 'zod';
import {
  APPEASEMENT_STATES,
  type Appeasement,
  LINE_STATES,
  type Line,
  REFUND_TYPES,
} from '../../core/appeasement/appeasement.ts';
import { translated } from '../../core/translations.ts';
import { type AppeasementType, type Reason, reasonsOf, typesOf } from '../../db/catalog.ts';
import type { Db } from '../../db/connection.ts';
import { Links, NumberAnswer, number } from './shapes.ts';

const text = z.string().nullable();

const LineAnswer = z.looseObject({
  id: z.string(),
  refundType: z.enum(REFUND_TYPES),
  paymentGroupId: text,
  amount: NumberAnswer,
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
  failureCode: text,
});

export const AppeasementAnswer = z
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
    originOfAppeasement: z.string(),
    appeasementRefunds: z.array(LineAnswer),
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
export type AppeasementAnswer = z.infer<typeof AppeasementAnswer>;

export interface Vocabulary {
  types: AppeasementType[];
  reasons: Reason[];
  language: string;
}

export async function vocabularyOf(
  db: Db,
  merchantId: string,
  language: string,
): Promise<Vocabulary> {
  return {
    types: await typesOf(db, merchantId),
    reasons: await reasonsOf(db, merchantId, 'appeasementReason'),
    language,
  };
}

function lineView({
  id,
  refundType,
  tenderId,
  amount,
  state,
  details,
  part,
}: Line): z.infer<typeof LineAnswer> {
  return {
    id,
    refundType,
    paymentGroupId: tenderId,
    amount: number(amount),
    currencyCode: amount.currency.code,
    state,
    description: details.description ?? null,
    mode: details.mode ?? null,
    transactionNumber: details.transactionNumber ?? part?.reference ?? null,
    paidBy: part && (part.route === 'external' ? 'external' : 'tenderflow'),
    awaitingCapture: part?.state === 'awaitingCapture',
    failureCode: part?.failureCode ?? null,
  };
}

export function appeasementView(
  appeasement: Appeasement,
  { types, reasons, language }: Vocabulary,
): AppeasementAnswer {
  const { typeId, reasonId } = appeasement;
  const type = translated(types.find(({ id }) => id === typeId)?.translations ?? {}, language);
  const reason = translated(
    reasons.find(({ id }) => id === reasonId)?.translations ?? {},
    language,
  );
  return {
    id: appeasement.id,
    state: appeasement.state,
    orderId: appeasement.orderId,
    profileId: appeasement.customerId,
    siteId: appeasement.siteId,
    organizationId: appeasement.organizationId,
    type: {
      id: typeId,
      displayName: type.displayName ?? null,
      description: type.description ?? null,
    },
    reason:
      reasonId === null
        ? null
        : { id: reasonId, readableDescription: reason.readableDescription ?? null },
    notes: appeasement.notes,
    agentId: appeasement.agentId,
    createdBy: appeasement.createdBy,
    originOfAppeasement: appeasement.origin,
    appeasementRefunds: appeasement.lines.map(lineView),
    comments: appeasement.comments.map(({ id, comment, agentId, createdAt }) => ({
      id,
      comment,
      agentId,
      creationDate: createdAt,
    })),
    creationDate: appeasement.createdAt.toISOString(),
    submittedDate: appeasement.submittedAt?.toISOString() ?? null,
    lastModifiedDate: appeasement.modifiedAt.toISOString(),
  };
}
