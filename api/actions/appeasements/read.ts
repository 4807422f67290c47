/** Lays a request over a stored appeasement, or over a blank one. No money is touched here. */
import {
  type Appeasement,
  type Comment,
  type Line,
  REFUND_TYPES,
} from '../../../core/appeasement/appeasement.ts';
import type { PayingOrder } from '../../../core/appeasement/rules.ts';
import type { Currency } from '../../../core/currency.ts';
import { Money } from '../../../core/money.ts';
import { invalid, notFound } from '../../../core/refusal.ts';
import { reasonsOf, typesOf } from '../../../db/catalog.ts';
import { getCurrency } from '../../../db/currencies.ts';
import { getCustomer } from '../../../db/customers.ts';
import type { Tx } from '../../../db/database.ts';
import { newId } from '../../../db/ids.ts';
import { DEFAULT_SITE_ID } from '../../../db/sites.ts';
import { readProperties } from './properties.ts';
import { AppeasementRequest, type Author, CommentRequest, LineRequest } from './request.ts';

const MAX_COMMENTS = 500;

/** A member that is left out keeps its value; null clears it. */
function given<T>(value: T | undefined, stored: T): T {
  return value === undefined ? stored : value;
}

export function blank(
  author: Author,
  paying: PayingOrder | null,
  input: AppeasementRequest,
  now: Date,
): Appeasement {
  const imported = author.api === 'admin';
  return {
    merchantId: author.merchantId,
    id: newId('app'),
    orderId: paying?.order.id ?? null,
    customerId: paying?.order.customerId ?? null,
    siteId: paying?.order.siteId ?? input.siteId ?? author.siteId ?? DEFAULT_SITE_ID,
    organizationId: input.organizationId ?? author.organizationId ?? null,
    typeId: 'order',
    reasonId: null,
    agentId: author.username,
    createdBy: author.username,
    origin: imported ? 'external' : 'contactCenter',
    notes: null,
    state: 'INCOMPLETE',
    properties: {},
    lines: [],
    comments: [],
    submittedAt: null,
    createdAt: (imported && input.creationDate) || now,
    modifiedAt: now,
  };
}

export async function readRequest(
  tx: Tx,
  author: Author,
  paying: PayingOrder | null,
  stored: Appeasement,
  input: AppeasementRequest,
): Promise<Appeasement> {
  if (given(input.orderId, stored.orderId) !== stored.orderId) {
    throw invalid('order_frozen', 'An appeasement cannot move to another order.', 'orderId');
  }
  const next: Appeasement = {
    ...stored,
    customerId: paying ? stored.customerId : given(input.profileId, stored.customerId),
    typeId: input.type ?? stored.typeId,
    reasonId: given(input.reason, stored.reasonId),
    agentId: (author.api === 'admin' && input.agentId) || stored.agentId,
    origin: input.originOfAppeasement || stored.origin,
    notes: given(input.notes, stored.notes),
    properties: readProperties(AppeasementRequest, input, stored.properties, ''),
    lines: await readLines(tx, paying, stored, input.appeasementRefunds),
    comments: readComments(author, stored.comments, input.comments ?? [], tx.now),
    modifiedAt: tx.now,
  };
  await checkCustomer(tx, paying, input.profileId, author.merchantId);
  await checkVocabulary(tx, stored, next);
  return paying ? { ...next, customerId: paying.order.customerId } : next;
}

async function checkCustomer(
  tx: Tx,
  paying: PayingOrder | null,
  id: string | null | undefined,
  merchantId: string,
): Promise<void> {
  if (!id) return;
  await getCustomer(tx, { merchantId, id }, 'profileId');
  if (paying && paying.order.customerId !== id) {
    throw invalid('profile_mismatch', "The profile is not the order's customer.", 'profileId');
  }
}

/** A type or reason that has since been retired does not stand in the way of settling. */
async function checkVocabulary(tx: Tx, stored: Appeasement, next: Appeasement): Promise<void> {
  const draft = stored.state === 'INCOMPLETE';
  if (draft || next.typeId !== stored.typeId) {
    const type = (await typesOf(tx, next.merchantId)).find(({ id }) => id === next.typeId);
    if (!type?.active) {
      throw invalid(
        'appeasement_type_not_found',
        `There is no active type "${next.typeId}".`,
        'type',
      );
    }
    if (type.orderRequired && next.orderId === null) {
      throw invalid(
        'order_required',
        `An appeasement of type "${type.id}" needs an orderId.`,
        'orderId',
      );
    }
  }
  if (next.reasonId !== null && (draft || next.reasonId !== stored.reasonId)) {
    const reasons = await reasonsOf(tx, next.merchantId, 'appeasementReason');
    if (!reasons.some(({ id, active }) => active && id === next.reasonId)) {
      throw invalid('reason_not_found', `There is no active reason "${next.reasonId}".`, 'reason');
    }
  }
}

/** The list replaces the stored one: a line with no stored id is new, and one left out is dropped. */
async function readLines(
  tx: Tx,
  paying: PayingOrder | null,
  stored: Appeasement,
  inputs: LineRequest[] | undefined,
): Promise<Line[]> {
  if (!inputs && stored.lines.length > 0) return stored.lines;
  if (!inputs)
    throw invalid('invalid_request', 'appeasementRefunds is required.', 'appeasementRefunds');
  const lines: Line[] = [];
  for (const [index, input] of inputs.entries()) {
    const at = `appeasementRefunds[${index}]`;
    const before = stored.lines.find(({ id }) => id === input.id);
    const tenderId = given(input.paymentGroupId, before?.tenderId ?? null);
    const currency = input.currencyCode
      ? await getCurrency(tx, stored.merchantId, input.currencyCode, `${at}.currencyCode`)
      : (paying?.limit.tenders.find(({ id }) => id === tenderId)?.amount.currency ??
        before?.amount.currency ??
        paying?.order.currency);
    lines.push(readLine(input, before, tenderId, currency, at));
  }
  return lines;
}

/** Stands for the currency of a coupon that has neither a value nor an order. */
const NO_CURRENCY: Currency = { code: 'XXX', digits: 0 };

function readLine(
  input: LineRequest,
  before: Line | undefined,
  tenderId: string | null,
  currency: Currency | undefined,
  at: string,
): Line {
  const missing = (name: string): Error =>
    invalid('invalid_request', `${at}.${name} is required.`, `${at}.${name}`);
  const refundType = REFUND_TYPES.find((type) => type === (input.refundType ?? before?.refundType));
  if (!refundType) {
    const message = `${at}.refundType must be one of ${REFUND_TYPES.join(', ')}.`;
    throw invalid('invalid_refund_type', message, `${at}.refundType`);
  }
  const amount =
    input.amount ?? before?.amount.toString() ?? (refundType === 'coupon' ? '0' : undefined);
  if (amount === undefined) throw missing('amount');
  if (!currency && amount !== '0') throw missing('currencyCode');
  return {
    id: before?.id ?? newId('apr'),
    refundType,
    tenderId,
    amount: Money.parse(amount, currency ?? NO_CURRENCY, `${at}.amount`),
    state: before?.state ?? 'INCOMPLETE',
    part: before?.part ?? null,
    settledOutside: before?.settledOutside ?? false,
    details: {
      description: given(input.description, before?.details.description),
      mode: given(input.mode, before?.details.mode),
      transactionNumber: given(input.transactionNumber, before?.details.transactionNumber),
    },
    properties: readProperties(LineRequest, input, before?.properties ?? {}, `${at}.`),
  };
}

/** Comments are added and edited, and never deleted: one that is left out stays. */
function readComments(
  author: Author,
  stored: Comment[],
  inputs: CommentRequest[],
  now: Date,
): Comment[] {
  const comments = [...stored];
  for (const [index, input] of inputs.entries()) {
    const at = `comments[${index}]`;
    const position = stored.findIndex(({ id }) => id === input.id);
    const before = stored[position];
    // An import may bring the other system's ids; on a stored appeasement, a strange id is a mistake.
    if (input.id && !before && stored.length > 0) throw notFound('comment', input.id, `${at}.id`);
    const comment = input.comment ?? before?.comment;
    if (comment === undefined)
      throw invalid('invalid_request', `${at}.comment is required.`, `${at}.comment`);
    const imported = author.api === 'admin';
    const unchanged = comment === before?.comment;
    comments[before ? position : comments.length] = {
      id: before?.id ?? newId('cmt'),
      comment,
      agentId:
        (imported
          ? (input.agentId ?? before?.agentId)
          : unchanged
            ? before.agentId
            : author.username) ?? 'external',
      createdAt: before?.createdAt ?? ((imported && input.creationDate) || now).toISOString(),
      properties: readProperties(CommentRequest, input, before?.properties ?? {}, `${at}.`),
    };
  }
  if (comments.length > MAX_COMMENTS) {
    throw invalid(
      'too_many_comments',
      `An appeasement has at most ${MAX_COMMENTS} comments.`,
      'comments',
    );
  }
  return comments;
}
