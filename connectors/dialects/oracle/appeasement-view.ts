/** An appeasement in the vendor's shape: the same JSON in API answers and in webhooks. */

import type { LosslessNumber } from 'lossless-json';
import type {
  Appeasement,
  AppeasementState,
  Line,
  LineState,
  RefundType,
} from '../../../core/appeasements/appeasement.ts';
import type { LineChange } from '../../../core/appeasements/handover.ts';
import { definedOn, itemTypeOf, showProperties } from '../../../core/appeasements/properties.ts';
import type { Vocabulary } from '../../../core/appeasements/vocabulary.ts';
import { jsonNumber } from '../../../core/json.ts';
import { DEFAULT_LANGUAGE, translated } from '../../../core/translations.ts';

type WithProperties<T> = T & Record<string, unknown>;
type Nullable<Names extends string> = Record<Names, string | null>;

export type LineView = WithProperties<
  Nullable<'paymentGroupId' | 'description' | 'mode' | 'transactionNumber' | 'failureCode'> & {
    id: string;
    refundType: RefundType;
    amount: LosslessNumber;
    currencyCode: string;
    state: LineState;
    paidBy: 'tenderflow' | 'external' | null;
    awaitingCapture: boolean;
    /** For money that is paid back in points. */
    paidAs: { amount: LosslessNumber; currencyCode: string; exchangeRate: string } | null;
  }
>;

export type AppeasementView = WithProperties<
  Nullable<
    | 'orderId'
    | 'profileId'
    | 'organizationId'
    | 'notes'
    | 'agentId'
    | 'createdBy'
    | 'approvedBy'
    | 'submittedDate'
  > &
    Record<
      'id' | 'siteId' | 'originOfAppeasement' | 'creationDate' | 'lastModifiedDate',
      string
    > & {
      state: AppeasementState;
      type: { id: string } & Nullable<'displayName' | 'description'>;
      reason: { id: string; readableDescription: string | null } | null;
      appeasementRefunds: LineView[];
      comments: WithProperties<Record<'id' | 'comment' | 'agentId' | 'creationDate', string>>[];
    }
>;

export interface ChangeView
  extends Pick<Appeasement, 'orderId' | 'state'>,
    Record<'appeasementId' | 'lastModifiedDate', string> {
  deleted: boolean;
  changes: { before: LineView; after: LineView | null; onHold: boolean }[];
}

function lineView(line: Line, { properties }: Vocabulary): LineView {
  const { id, refundType, tenderId, amount, state, details, part } = line;
  return {
    id,
    refundType,
    paymentGroupId: tenderId,
    amount: jsonNumber(amount),
    currencyCode: amount.currency.code,
    state,
    description: details.description ?? null,
    mode: details.mode ?? null,
    transactionNumber: details.transactionNumber ?? part?.reference ?? null,
    paidBy: part && (part.route === 'external' ? 'external' : 'tenderflow'),
    awaitingCapture: part?.state === 'awaitingCapture',
    paidAs: part?.conversion
      ? {
          amount: jsonNumber(part.conversion.to),
          currencyCode: part.conversion.to.currency.code,
          exchangeRate: part.conversion.rate,
        }
      : null,
    failureCode: part?.failureCode ?? null,
    ...showProperties(definedOn(properties, itemTypeOf(refundType)), line.properties),
  };
}

export function appeasementView(
  appeasement: Appeasement,
  vocabulary: Vocabulary,
  language: string = DEFAULT_LANGUAGE,
): AppeasementView {
  const { typeId, reasonId } = appeasement;
  const { types, reasons, properties } = vocabulary;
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
    approvedBy: appeasement.approvedBy,
    originOfAppeasement: appeasement.origin,
    appeasementRefunds: appeasement.lines.map((line) => lineView(line, vocabulary)),
    comments: appeasement.comments.map((comment) => ({
      id: comment.id,
      comment: comment.comment,
      agentId: comment.agentId,
      creationDate: comment.createdAt,
      ...showProperties(definedOn(properties, 'appeasementComment'), comment.properties),
    })),
    creationDate: appeasement.createdAt.toISOString(),
    submittedDate: appeasement.submittedAt?.toISOString() ?? null,
    lastModifiedDate: appeasement.modifiedAt.toISOString(),
    ...showProperties(definedOn(properties, 'appeasement'), appeasement.properties),
  };
}

/** Shows the changed lines alone, so that no other can be taken for an order to pay. */
export function changeView(
  { id, orderId, state, lines, modifiedAt }: Appeasement,
  changes: readonly LineChange[],
  vocabulary: Vocabulary,
): ChangeView {
  return {
    appeasementId: id,
    orderId,
    state,
    deleted: lines.length === 0,
    lastModifiedDate: modifiedAt.toISOString(),
    changes: changes.map(({ before, after, onHold }) => ({
      before: lineView(before, vocabulary),
      after: after && lineView(after, vocabulary),
      onHold,
    })),
  };
}
