/** Every change to an appeasement, from either API, goes through `writeAppeasement`. */
import {
  type Appeasement,
  type AppeasementState,
  type Line,
  stateOf,
} from '../../../core/appeasement/appeasement.ts';
import { goalOf, isSubmittedAfter } from '../../../core/appeasement/revision.ts';
import { checkAppeasable, type PayingOrder, type Payout } from '../../../core/appeasement/rules.ts';
import { planSettlement, type Settlement } from '../../../core/appeasement/settlement.ts';
import type { Ref } from '../../../core/processes.ts';
import { isOurs, type RefundPart, withdrawn } from '../../../core/refund.ts';
import { conflict, invalid, required } from '../../../core/refusal.ts';
import { accountOfCustomer } from '../../../db/accounts.ts';
import { lockAppeasement, markDeleted, saveAppeasement } from '../../../db/appeasements.ts';
import type { Tx } from '../../../db/database.ts';
import { getSettings } from '../../../db/merchants.ts';
import { lockOrder } from '../../../db/orders.ts';
import { addParts, changeParts, newPart, openRefund } from '../../../db/refund-path.ts';
import { findRefund, getRefund, limitOf } from '../../../db/refunds.ts';
import { getSite } from '../../../db/sites.ts';
import { blank, readRequest } from './read.ts';
import type { AppeasementRequest, Author } from './request.ts';

export interface Write {
  /** Null creates one. */
  id: string | null;
  input: AppeasementRequest;
  /** The Agent API's way to leave `INCOMPLETE`. The Admin API names a state instead. */
  submit?: boolean;
}

export async function writeAppeasement(
  tx: Tx,
  author: Author,
  { id, input, submit }: Write,
): Promise<Appeasement> {
  const { merchantId } = author;
  const existing = id === null ? null : await lockAppeasement(tx, { merchantId, id });
  if (author.api === 'agent') checkAgentMay(existing, input);
  const paying = await lockPaying(tx, merchantId, existing ? existing.orderId : input.orderId);
  const stored = existing ?? blank(author, paying, input, tx.now);
  const next = await readRequest(tx, author, paying, stored, input);

  const state: AppeasementState | undefined = submit ? 'SUBMITTED' : input.state;
  const submitted = isSubmittedAfter(state, stored.submittedAt !== null);
  const wanted = next.lines.map((line, index) => {
    const before = stored.lines.find((candidate) => candidate.id === line.id);
    const named = input.appeasementRefunds?.[index]?.state;
    return { line, goal: goalOf(before, named, { state, was: stored.state, submitted }) };
  });
  const { settleAppeasementsOutside } = await getSettings(tx, merchantId);
  const settlement = planSettlement(paying, stored, wanted, settleAppeasementsOutside);
  if (settlement.asksForMore) await checkOrderAndSite(tx, author, paying, next);
  if (author.api === 'agent' && settlement.changed.length > 0) {
    throw conflict(
      'refund_part_locked',
      'A refund that is settled can be changed only in the Admin API.',
    );
  }

  const lines = await applySettlement(tx, next, settlement);
  const submittedAt =
    (author.api === 'admin' && input.submittedDate) || stored.submittedAt || tx.now;
  const appeasement: Appeasement = {
    ...next,
    lines,
    agentId: submit ? author.username : next.agentId,
    submittedAt: submitted ? submittedAt : null,
    state: stateOf(submitted, lines),
  };
  await saveAppeasement(tx, appeasement);
  return appeasement;
}

function checkIncomplete(appeasement: Appeasement): void {
  if (appeasement.state === 'INCOMPLETE') return;
  const message = `The appeasement is ${appeasement.state}; the Agent API changes only INCOMPLETE ones.`;
  throw conflict('appeasement_not_incomplete', message);
}

function checkAgentMay(existing: Appeasement | null, input: AppeasementRequest): void {
  if (existing) checkIncomplete(existing);
  const refuse = (field: string): Error =>
    invalid('state_read_only', 'A state can be set only in the Admin API.', field);
  if (input.state !== undefined && input.state !== 'INCOMPLETE') throw refuse('state');
  for (const [index, { id, state }] of (input.appeasementRefunds ?? []).entries()) {
    const stored = existing?.lines.find((line) => line.id === id)?.state ?? 'INCOMPLETE';
    if (state !== undefined && state !== stored) throw refuse(`appeasementRefunds[${index}].state`);
  }
}

async function lockPaying(
  tx: Tx,
  merchantId: string,
  id: string | null | undefined,
): Promise<PayingOrder | null> {
  if (!id) return null;
  const order = await lockOrder(tx, { merchantId, id }, 'orderId');
  return { order, limit: await limitOf(tx, order) };
}

/** The Admin API brings in history too, so it may name a site or an order that has been closed. */
export async function checkOrderAndSite(
  tx: Tx,
  author: Author,
  paying: Pick<PayingOrder, 'order'> | null,
  { siteId }: Pick<Appeasement, 'siteId'>,
): Promise<void> {
  const { merchantId, api } = author;
  const siteOf = async (id: string, field: string): Promise<number> => {
    const site = await getSite(tx, { merchantId, id }, field);
    if (api === 'agent' && !site.active)
      throw invalid('site_inactive', `The site "${id}" is not active.`, field);
    return site.remorsePeriodSeconds;
  };
  if (author.siteId && author.siteId !== siteId) await siteOf(author.siteId, 'X-CCSite');
  const remorsePeriodSeconds = await siteOf(siteId, 'siteId');
  if (!paying || (api === 'admin' && paying.order.state === 'closed')) return;
  checkAppeasable(paying.order, remorsePeriodSeconds, tx.now);
}

/** Returns the lines, each with the part that now carries its money. */
async function applySettlement(
  tx: Tx,
  appeasement: Appeasement,
  settlement: Settlement,
): Promise<Line[]> {
  const { merchantId, id, orderId } = appeasement;
  const { lines, changed, payouts } = settlement;
  if (changed.length === 0 && payouts.size === 0) return lines;
  let refund = await findRefund(tx, appeasement);
  if (refund && changed.length > 0)
    refund = await changeParts(tx, refund, changed, 'appeasement changed');
  const parts = new Map<number, RefundPart>();
  for (const [index, payout] of payouts) {
    const reference = lines[index]?.details.transactionNumber ?? null;
    parts.set(index, { ...(await partFor(tx, appeasement, payout)), reference });
  }
  if (parts.size > 0) {
    if (refund) await addParts(tx, refund, [...parts.values()]);
    else
      await openRefund(
        tx,
        { merchantId, id, orderId, kind: 'appeasement', reason: appeasement.reasonId },
        [...parts.values()],
      );
  }
  return lines.map((line, index) => ({ ...line, part: parts.get(index) ?? line.part }));
}

async function partFor(
  tx: Tx,
  appeasement: Appeasement,
  { toCustomer, ...planned }: Payout,
): Promise<RefundPart> {
  if (!toCustomer) return newPart(planned);
  const customer = {
    merchantId: appeasement.merchantId,
    id: required(appeasement.customerId, 'customer'),
  };
  const account = await accountOfCustomer(tx, customer, toCustomer, planned.amount.currency);
  return newPart({ ...planned, accountId: account.id });
}

/** What was settled outside goes back to the limit. What we paid out stays counted. */
export async function deleteAppeasement(tx: Tx, author: Author, ref: Ref): Promise<void> {
  const appeasement = await lockAppeasement(tx, ref);
  const parts = appeasement.lines.flatMap(({ part }) => part ?? []);
  if (author.api === 'agent') {
    checkIncomplete(appeasement);
    if (parts.length > 0)
      throw conflict('appeasement_not_incomplete', 'A part of the appeasement is settled.');
  }
  const paid = (part: RefundPart): boolean => isOurs(part) && part.state === 'succeeded';
  const changed = parts.filter((part) => !paid(part)).flatMap(withdrawn);
  await markDeleted(tx, ref);
  if (changed.length > 0)
    await changeParts(tx, await getRefund(tx, ref), changed, 'appeasement deleted');
}
