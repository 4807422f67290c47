/** Every change to an appeasement, from either API, goes through `writeAppeasement`. */
import type { Appeasement, AppeasementState, Line } from '../../../core/appeasement/appeasement.ts';
import { amountsOf, type Policy, policyExceeded } from '../../../core/appeasement/policies.ts';
import { goalsOf, isSubmittedAfter } from '../../../core/appeasement/revision.ts';
import {
  checkAppeasable,
  type LinePlan,
  type PayingOrder,
} from '../../../core/appeasement/rules.ts';
import { planSettlement, type Settlement } from '../../../core/appeasement/settlement.ts';
import type { RefundPart } from '../../../core/refund.ts';
import { conflict, invalid, required } from '../../../core/refusal.ts';
import { accountOfCustomer } from '../../../db/accounts.ts';
import { allowancesOf, lockPeers } from '../../../db/appeasements/allowances.ts';
import { saveAppeasement } from '../../../db/appeasements/progress.ts';
import { claimId, lockAppeasement } from '../../../db/appeasements/records.ts';
import type { Tx } from '../../../db/database.ts';
import { getSettings } from '../../../db/merchants.ts';
import { pointsRateOf } from '../../../db/mixed-orders.ts';
import { lockOrder } from '../../../db/orders.ts';
import { addParts, changeParts, newPart, openRefund } from '../../../db/refund-path.ts';
import { findRefund, loadLimit } from '../../../db/refunds.ts';
import { getSite } from '../../../db/sites.ts';
import { blank, type Reading, readRequest } from './read.ts';
import type { AppeasementRequest, Author } from './request.ts';

export interface Write extends Pick<Reading, 'seed'> {
  /** Null creates one. */
  id: string | null;
  input: AppeasementRequest;
  /** The Agent API's way to leave `INCOMPLETE`. The Admin API names a state instead. */
  submit: boolean;
  canEmail: boolean;
}

export interface Written {
  appeasement: Appeasement;
  /** Whether a line was submitted to be paid. */
  submits: boolean;
}

export async function writeAppeasement(tx: Tx, author: Author, write: Write): Promise<Written> {
  const { merchantId } = author;
  const { id, input, submit, seed } = write;
  const existing = id === null ? null : await lockAppeasement(tx, { merchantId, id });
  if (author.api === 'agent') checkAgentMay(existing, input);
  const paying = await lockPaying(tx, merchantId, existing ? existing.orderId : input.orderId);
  const reading = { tx, author, paying, seed };
  const stored = existing ?? blank(reading, input);
  if (!existing && input.id && author.api === 'admin') await claimId(tx, stored);
  const read = await readRequest(reading, stored, input);
  const settings = await getSettings(tx, merchantId);

  const state: AppeasementState | undefined = submit ? 'SUBMITTED' : input.state;
  const submitted = isSubmittedAfter(state, stored.submittedAt !== null);
  const named = read.lines.map((line, index) => ({
    line,
    state: input.appeasementRefunds?.[index]?.state,
  }));
  const wanted = goalsOf(stored, named, { state, was: stored.state, submitted });
  const settlement = planSettlement(paying, stored, wanted, settings.settleAppeasementsOutside);
  checkAllowed(author, stored, state, settlement);
  checkNotStale(stored, input, settlement);
  if (settlement.asksForMore) await checkOrderAndSite(tx, author, paying, read);

  const submittedAt =
    (author.api === 'admin' && input.submittedDate) || stored.submittedAt || tx.now;
  const next: Appeasement = {
    ...read,
    lines: settlement.lines,
    agentId: submit ? author.username : read.agentId,
    submittedAt: submitted ? submittedAt : null,
    emailDue: submit
      ? write.canEmail && settings.appeasementEmail.enabled
      : submitted && read.emailDue,
  };
  const awaitsApproval =
    submit && (await checkPolicies(tx, next, paying, settings.policies)) === 'needsApproval';
  const lines = await applySettlement(tx, next, settlement, awaitsApproval);
  return {
    appeasement: await saveAppeasement(tx, { ...next, lines }),
    submits: settlement.submits,
  };
}

function checkAllowed(
  author: Author,
  stored: Appeasement,
  state: AppeasementState | undefined,
  settlement: Settlement,
): void {
  if (author.api === 'agent' && settlement.changed.length > 0) {
    throw conflict(
      'refund_part_locked',
      'A refund that is settled can be changed only in the Admin API.',
    );
  }
  if (state === 'PENDING_APPROVAL' && stored.state !== state) {
    throw invalid('state_read_only', 'Only a policy sends an appeasement for approval.', 'state');
  }
  const goesAhead =
    settlement.plans.size > 0 || settlement.changed.some((part) => part.state === 'confirmed');
  if (
    stored.state === 'PENDING_APPROVAL' &&
    (goesAhead || state === 'SUBMITTED' || state === 'PENDING_REFUND')
  ) {
    throw conflict(
      'approval_pending',
      'The appeasement waits for approval. Approve it, or cancel it.',
    );
  }
}

/** An old copy that is sent back would otherwise undo a settlement, or submit amounts that its sender never saw. */
function checkNotStale(
  stored: Appeasement,
  { lastModifiedDate }: AppeasementRequest,
  { changed, submits }: Settlement,
): void {
  if (!lastModifiedDate || lastModifiedDate.getTime() === stored.modifiedAt.getTime()) return;
  if (!submits && changed.every(({ state }) => state === 'confirmed')) return;
  throw conflict(
    'appeasement_changed',
    'The appeasement has changed since it was read. Read it again.',
    {
      field: 'lastModifiedDate',
    },
  );
}

async function checkPolicies(
  tx: Tx,
  appeasement: Appeasement,
  paying: PayingOrder | null,
  policies: readonly Policy[],
): Promise<'allowed' | 'needsApproval'> {
  if (policies.length === 0) return 'allowed';
  await lockPeers(tx, appeasement);
  let needsApproval = false;
  for (const asked of amountsOf(appeasement)) {
    for (const { kind, left } of await allowancesOf(
      tx,
      appeasement,
      asked.currency,
      paying,
      policies,
    )) {
      if (!asked.exceeds(left)) continue;
      if (kind !== 'approvalAbove') throw policyExceeded(kind, asked, left);
      needsApproval = true;
    }
  }
  return needsApproval ? 'needsApproval' : 'allowed';
}

export function checkIncomplete(appeasement: Appeasement): void {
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
  return { order, limit: await loadLimit(tx, order), pointsRate: await pointsRateOf(tx, order) };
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
  awaitsApproval: boolean,
): Promise<Line[]> {
  const { merchantId, id, orderId } = appeasement;
  const { lines, changed, plans } = settlement;
  if (changed.length === 0 && plans.size === 0) return lines;
  let refund = await findRefund(tx, appeasement);
  if (refund && changed.length > 0)
    refund = await changeParts(tx, refund, changed, 'appeasement changed');
  const parts = new Map<number, RefundPart>();
  for (const [index, plan] of plans) {
    const reference = lines[index]?.details.transactionNumber ?? null;
    parts.set(index, { ...(await partFor(tx, appeasement, plan)), reference, awaitsApproval });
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
  { toCustomer, ...planned }: LinePlan,
): Promise<RefundPart> {
  if (!toCustomer) return newPart(planned);
  const customer = {
    merchantId: appeasement.merchantId,
    id: required(appeasement.customerId, 'customer'),
  };
  const account = await accountOfCustomer(
    tx,
    customer,
    toCustomer,
    (planned.conversion?.to ?? planned.amount).currency,
  );
  return newPart({ ...planned, accountId: account.id });
}
