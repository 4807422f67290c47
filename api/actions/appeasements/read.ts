/** Lays a request over a stored appeasement, or over a blank one. No money is touched here. */

import type { z } from 'zod';
import {
  type Appeasement,
  type Comment,
  type Line,
  REFUND_TYPES,
} from '../../../core/appeasement/appeasement.ts';
import {
  definedOn,
  type ItemType,
  itemTypeOf,
  type Properties,
  readProperties,
} from '../../../core/appeasement/properties.ts';
import type { PayingOrder } from '../../../core/appeasement/rules.ts';
import type { Vocabulary } from '../../../core/appeasement/vocabulary.ts';
import type { Currency } from '../../../core/currency.ts';
import { Exact, Money } from '../../../core/money.ts';
import { invalid, notFound } from '../../../core/refusal.ts';
import { vocabularyOf } from '../../../db/appeasements/catalog.ts';
import { getCurrency } from '../../../db/currencies.ts';
import { getCustomer } from '../../../db/customers.ts';
import type { Tx } from '../../../db/database.ts';
import { getOrganization } from '../../../db/organizations.ts';
import { DEFAULT_SITE_ID } from '../../../db/sites.ts';
import {
  AppeasementRequest,
  type Author,
  CommentRequest,
  LineRequest,
  MAX_COMMENTS,
} from './request.ts';

/** A member that is left out keeps its value; null clears it. */
function given<T>(value: T | undefined, stored: T): T {
  return value === undefined ? stored : value;
}

/** All that reading a request depends on. */
export interface Reading {
  tx: Tx;
  author: Author;
  paying: PayingOrder | null;
  /** What new ids are made from. It is the same in a rehearsal and in the write that follows. */
  seed: string;
}

type Reader = Reading & { vocabulary: Vocabulary };

/** The members of a request that its schema does not name are custom properties. */
function custom(
  { vocabulary }: Reader,
  itemType: ItemType,
  [schema, input]: [z.ZodObject, object],
  stored: Properties | undefined,
  at: string,
): Properties {
  const extra = Object.entries(input).filter(([name]) => !Object.hasOwn(schema.shape, name));
  return readProperties(definedOn(vocabulary.properties, itemType), extra, stored ?? {}, at);
}

export function blank(
  { tx: { now }, author, paying, seed }: Reading,
  input: AppeasementRequest,
): Appeasement {
  const imported = author.api === 'admin';
  return {
    merchantId: author.merchantId,
    id: (imported && input.id) || `app${seed}`,
    orderId: paying?.order.id ?? null,
    customerId: paying?.order.customerId ?? null,
    siteId: paying?.order.siteId ?? input.siteId ?? author.siteId ?? DEFAULT_SITE_ID,
    organizationId: input.organizationId ?? author.organizationId ?? null,
    typeId: 'order',
    reasonId: null,
    agentId: author.username,
    createdBy: author.username,
    approvedBy: null,
    emailDue: false,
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
  reading: Reading,
  stored: Appeasement,
  input: AppeasementRequest,
): Promise<Appeasement> {
  const { tx, author, paying } = reading;
  const reader = { ...reading, vocabulary: await vocabularyOf(tx, author.merchantId) };
  if (given(input.orderId, stored.orderId) !== stored.orderId) {
    throw invalid('order_frozen', 'An appeasement cannot move to another order.', 'orderId');
  }
  const next: Appeasement = {
    ...stored,
    customerId: paying ? paying.order.customerId : given(input.profileId, stored.customerId),
    typeId: input.type ?? stored.typeId,
    reasonId: given(input.reason, stored.reasonId),
    // Who submitted it decides who may approve it.
    agentId:
      (author.api === 'admin' && stored.state !== 'PENDING_APPROVAL' && input.agentId) ||
      stored.agentId,
    origin: input.originOfAppeasement || stored.origin,
    notes: given(input.notes, stored.notes),
    properties: custom(reader, 'appeasement', [AppeasementRequest, input], stored.properties, ''),
    lines: await readLines(reader, stored, input.appeasementRefunds),
    comments: readComments(reader, stored.comments, input.comments ?? []),
  };
  await checkCustomer(tx, paying, input.profileId, author.merchantId);
  if (next.organizationId !== null) {
    await getOrganization(
      tx,
      { merchantId: author.merchantId, id: next.organizationId },
      'organizationId',
    );
  }
  checkVocabulary(reader.vocabulary, stored, next);
  return next;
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
function checkVocabulary(
  { types, reasons }: Vocabulary,
  stored: Appeasement,
  next: Appeasement,
): void {
  const draft = stored.state === 'INCOMPLETE';
  if (draft || next.typeId !== stored.typeId) {
    const type = types.find(({ id }) => id === next.typeId);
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
    if (!reasons.some(({ id, active }) => active && id === next.reasonId)) {
      throw invalid('reason_not_found', `There is no active reason "${next.reasonId}".`, 'reason');
    }
  }
}

/** The list replaces the stored one: a line whose id is not stored is new, and one left out is dropped. */
async function readLines(
  reader: Reader,
  stored: Appeasement,
  inputs: LineRequest[] | undefined,
): Promise<Line[]> {
  const { tx, paying, seed } = reader;
  if (!inputs && stored.lines.length > 0) return stored.lines;
  if (!inputs)
    throw invalid('invalid_request', 'appeasementRefunds is required.', 'appeasementRefunds');
  const lines: Line[] = [];
  const unclaimed = new Set<Line | undefined>(
    stored.lines.filter(({ id }) => !inputs.some((input) => input.id === id)),
  );
  for (const [index, input] of inputs.entries()) {
    const at = `appeasementRefunds[${index}]`;
    const before = stored.lines.find(({ id }) => id === input.id) ?? twinOf(input, unclaimed);
    unclaimed.delete(before);
    const tenderId = given(input.paymentGroupId, before?.tenderId ?? null);
    const currency = input.currencyCode
      ? await getCurrency(tx, stored.merchantId, input.currencyCode, `${at}.currencyCode`)
      : (paying?.limit.tenders.find(({ id }) => id === tenderId)?.amount.currency ??
        before?.amount.currency ??
        paying?.order.currency);
    const line = readLine(input, before, tenderId, currency, at);
    const properties = custom(
      reader,
      itemTypeOf(line.refundType),
      [LineRequest, input],
      before?.properties,
      `${at}.`,
    );
    lines.push({ ...line, id: before?.id ?? input.id ?? `apr${seed}${index}`, properties });
  }
  return lines;
}

/** The same money sent again without its id is the same line. As a new one it would be paid again. */
function twinOf(
  { id, refundType, paymentGroupId = null, amount = '' }: LineRequest,
  lines: Set<Line | undefined>,
): Line | undefined {
  if (id || !/^\d+(\.\d+)?$/.test(amount)) return undefined;
  return [...lines].find(
    (line) =>
      line &&
      line.refundType === refundType &&
      line.tenderId === paymentGroupId &&
      new Exact(amount).eq(`${line.amount}`),
  );
}

/** Stands for the currency of a coupon that has neither a value nor an order. */
const NO_CURRENCY: Currency = { code: 'XXX', digits: 0 };

function readLine(
  input: LineRequest,
  before: Line | undefined,
  tenderId: string | null,
  currency: Currency | undefined,
  at: string,
): Omit<Line, 'id' | 'properties'> {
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
  if ((currency?.code ?? NO_CURRENCY.code) === NO_CURRENCY.code && amount !== '0')
    throw missing('currencyCode');
  return {
    refundType,
    tenderId,
    amount: Money.parse(amount, currency ?? NO_CURRENCY, `${at}.amount`),
    state: before?.state ?? 'INCOMPLETE',
    part: before?.part ?? null,
    settledOutside: before?.settledOutside ?? false,
    handedOver: before?.handedOver ?? false,
    details: {
      description: given(input.description, before?.details.description),
      mode: given(input.mode, before?.details.mode),
      transactionNumber: given(input.transactionNumber, before?.details.transactionNumber),
    },
  };
}

/** Comments are added and edited, and never deleted: one that is left out stays. */
function readComments(reader: Reader, stored: Comment[], inputs: CommentRequest[]): Comment[] {
  const {
    author,
    tx: { now },
    seed,
  } = reader;
  const comments = [...stored];
  for (const [index, input] of inputs.entries()) {
    const at = `comments[${index}]`;
    const position = stored.findIndex(({ id }) => id === input.id);
    const before = stored[position];
    // Another system may bring ids of its own. From an agent, a strange id is a mistake.
    if (input.id && !before && stored.length > 0 && author.api === 'agent')
      throw notFound('comment', input.id, `${at}.id`);
    const comment = input.comment ?? before?.comment;
    if (comment === undefined)
      throw invalid('invalid_request', `${at}.comment is required.`, `${at}.comment`);
    const imported = author.api === 'admin';
    const unchanged = comment === before?.comment;
    comments[before ? position : comments.length] = {
      id: before?.id ?? input.id ?? `cmt${seed}${index}`,
      comment,
      agentId:
        (imported
          ? (input.agentId ?? before?.agentId)
          : unchanged
            ? before.agentId
            : author.username) ?? 'external',
      createdAt:
        before?.createdAt ??
        ((imported && (input.creationDate ?? input.createDate)) || now).toISOString(),
      properties: custom(
        reader,
        'appeasementComment',
        [CommentRequest, input],
        before?.properties,
        `${at}.`,
      ),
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
