import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import type { PayingOrder } from '../../core/appeasements/rules.ts';
import type { Vocabulary } from '../../core/appeasements/vocabulary.ts';
import { invalid } from '../../core/refusal.ts';
import { DEFAULT_SITE_ID } from '../../core/settings/site.ts';
import { vocabularyOf } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { getCustomer } from '../../db/customers/customers.ts';
import { getOrganization } from '../../db/customers/organizations.ts';
import { type AppeasementInput, given, type Reading, readCustom } from './input.ts';
import { readComments } from './read-comments.ts';
import { readLines } from './read-lines.ts';

/** Lays a request over a stored appeasement, or over a blank one. No money is touched here. */
export async function readInput(
  reading: Reading,
  stored: Appeasement,
  input: AppeasementInput,
): Promise<Appeasement> {
  const { tx, author, paying } = reading;
  const reader = { ...reading, vocabulary: await vocabularyOf(tx, author.merchantId) };
  if (given(input.orderId, stored.orderId) !== stored.orderId) {
    throw invalid('order_frozen', 'An appeasement cannot move to another order.', 'orderId');
  }
  const next: Appeasement = {
    ...stored,
    customerId: paying ? paying.order.customerId : given(input.customerId, stored.customerId),
    typeId: input.typeId ?? stored.typeId,
    reasonId: given(input.reasonId, stored.reasonId),
    // Who submitted it decides who may approve it.
    agentId:
      (author.api === 'admin' && stored.state !== 'PENDING_APPROVAL' && input.agentId) ||
      stored.agentId,
    origin: input.origin || stored.origin,
    notes: given(input.notes, stored.notes),
    properties: readCustom(reader, 'appeasement', input, stored.properties, ''),
    lines: await readLines(reader, stored, input.lines),
    comments: readComments(reader, stored.comments, input.comments ?? []),
  };
  await checkCustomer(tx, paying, input.customerId, author.merchantId);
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

export function blank(
  { tx: { now }, author, paying, seed }: Reading,
  input: AppeasementInput,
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
    makers: [],
    setByRole: null,
    givenBy: null,
    givenAt: null,
    neededApproval: false,
    couponsAwaitApproval: false,
    emailDue: false,
    origin: imported ? 'external' : 'contactCenter',
    notes: null,
    state: 'INCOMPLETE',
    properties: {},
    lines: [],
    comments: [],
    submittedAt: null,
    createdAt: (imported && input.createdAt) || now,
    modifiedAt: now,
  };
}

async function checkCustomer(
  tx: Tx,
  paying: PayingOrder | null,
  id: string | null | undefined,
  merchantId: string,
): Promise<void> {
  if (!id) return;
  await getCustomer(tx, { merchantId, id }, 'customerId');
  if (paying && paying.order.customerId !== id) {
    throw invalid('customer_mismatch', "The customer is not the order's customer.", 'customerId');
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
        'typeId',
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
      throw invalid(
        'reason_not_found',
        `There is no active reason "${next.reasonId}".`,
        'reasonId',
      );
    }
  }
}
