/** The vendor's request bodies. Members that they do not name are custom properties. */
import { z } from 'zod';
import { APPEASEMENT_STATES, LINE_STATES } from '../../../core/appeasements/appeasement.ts';
import {
  type AppeasementInput,
  type CommentInput,
  type LineInput,
  MAX_COMMENTS,
} from '../../../services/appeasements/input.ts';
import {
  Amount,
  CurrencyCode,
  Id,
  Instant,
  Name,
  otherMembers,
  Text,
  withUniqueIds,
} from '../../http/schemas.ts';

/** Members of our answers, which a client may send back and which then mean nothing. */
const echoed = z.unknown().optional().meta({ description: 'Ignored.' });

/** The vendor's prose says COMPLETED where its examples say COMPLETE. */
function State<const States extends readonly string[]>(states: States): z.ZodType<States[number]> {
  return z.preprocess((state) => (state === 'COMPLETED' ? 'COMPLETE' : state), z.enum(states));
}

/** Answers show a type or a reason as an object, which may come back in place of its id. */
const Reference = z.preprocess(
  (value) => (typeof value === 'object' && value !== null && 'id' in value ? value.id : value),
  Id,
);

export const LineRequest = z.looseObject({
  id: Id.nullish(),
  refundType: Name.optional(),
  paymentGroupId: Id.nullish(),
  amount: Amount.optional(),
  currencyCode: CurrencyCode.nullish(),
  state: State(LINE_STATES).optional(),
  description: Text.nullish(),
  mode: z.string().max(255).nullish(),
  transactionNumber: z.string().max(255).nullish(),
  maximumRefundAmount: echoed,
  refundTypes: echoed,
  paidBy: echoed,
  failureCode: echoed,
  awaitingCapture: echoed,
  paidAs: echoed,
});
export type LineRequest = z.infer<typeof LineRequest>;

export const CommentRequest = z.looseObject({
  id: Id.nullish(),
  comment: Text.min(1).optional(),
  agentId: Name.nullish(),
  creationDate: Instant.nullish(),
  createDate: Instant.nullish().meta({ description: "As the vendor's guide also prints it." }),
});
export type CommentRequest = z.infer<typeof CommentRequest>;

export const AppeasementRequest = z.looseObject({
  id: Id.nullish(),
  orderId: Id.nullish(),
  profileId: Id.nullish(),
  siteId: Id.nullish(),
  organizationId: Id.nullish(),
  type: Reference.optional(),
  reason: Reference.nullish(),
  notes: Text.nullish().meta({
    description:
      'The message to the customer, who gets it by email. What is private goes in comments.',
  }),
  state: State(APPEASEMENT_STATES).optional(),
  originOfAppeasement: z.string().max(255).nullish(),
  agentId: Name.nullish(),
  creationDate: Instant.nullish(),
  submittedDate: Instant.nullish(),
  appeasementRefunds: withUniqueIds(z.array(LineRequest).min(1).max(20)).optional(),
  comments: withUniqueIds(z.array(CommentRequest).max(MAX_COMMENTS)).optional(),
  createdBy: echoed,
  approvedBy: echoed,
  lastModifiedDate: Instant.nullish().meta({ description: 'If out of date, nothing is undone.' }),
  submittedTime: echoed,
  appeasementAmount: echoed,
  links: echoed,
});
export type AppeasementRequest = z.infer<typeof AppeasementRequest>;

function lineInputOf(line: LineRequest): LineInput {
  const { id, refundType, amount, state, description, mode, transactionNumber } = line;
  return {
    id,
    refundType,
    amount,
    state,
    tenderId: line.paymentGroupId,
    currency: line.currencyCode,
    details: { description, mode, transactionNumber },
    properties: otherMembers(LineRequest, line),
  };
}

function commentInputOf(request: CommentRequest): CommentInput {
  const { id, comment, agentId, creationDate, createDate } = request;
  const properties = otherMembers(CommentRequest, request);
  return { id, comment, agentId, createdAt: creationDate ?? createDate, properties };
}

export function appeasementInputOf(request: AppeasementRequest): AppeasementInput {
  const { id, orderId, siteId, organizationId, agentId, notes, state } = request;
  return {
    id,
    orderId,
    siteId,
    organizationId,
    agentId,
    notes,
    state,
    customerId: request.profileId,
    typeId: request.type,
    reasonId: request.reason,
    origin: request.originOfAppeasement,
    createdAt: request.creationDate,
    submittedAt: request.submittedDate,
    modifiedAt: request.lastModifiedDate,
    lines: request.appeasementRefunds?.map(lineInputOf),
    comments: request.comments?.map(commentInputOf),
    properties: otherMembers(AppeasementRequest, request),
  };
}
