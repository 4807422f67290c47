/** Every change to an appeasement, from either API, goes through `writeAppeasement`. */

import type { Appeasement, AppeasementState } from '../../core/appeasements/appeasement.ts';
import { withAuthor } from '../../core/appeasements/authorship.ts';
import { goalsOf, isSubmittedAfter } from '../../core/appeasements/revision.ts';
import type { PayingOrder } from '../../core/appeasements/rules.ts';
import { planSettlement, type Settlement } from '../../core/appeasements/settlement.ts';
import type { Standing } from '../../core/orders/standing.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { claimId, lockAppeasement } from '../../db/appeasements/appeasements.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { loadStandingFor } from '../../db/orders/standing.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { pointsRateOf } from '../orders/find-rate.ts';
import { applySettlement } from './apply-settlement.ts';
import { checkOrderAndSite } from './check-order-and-site.ts';
import { gateAppeasement } from './gate-appeasement.ts';
import type { AppeasementInput, Author, Reading } from './input.ts';
import { blank, readInput } from './read-input.ts';
import { saveAppeasement } from './save-appeasement.ts';

export interface Write extends Pick<Reading, 'seed'> {
  /** Null creates one. */
  id: string | null;
  input: AppeasementInput;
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
  const orderId = existing ? existing.orderId : input.orderId;
  const paying = await lockPaying(tx, { merchantId, id: id ?? `app${seed}` }, orderId);
  const reading = { tx, author, paying, seed };
  const stored = existing ?? blank(reading, input);
  if (!existing && input.id && author.api === 'admin') await claimId(tx, stored);
  const read = await readInput(reading, stored, input);
  const settings = await getSettings(tx, merchantId);

  const state: AppeasementState | undefined = submit ? 'SUBMITTED' : input.state;
  const submitted = isSubmittedAfter(state, stored.submittedAt !== null);
  const named = read.lines.map((line, index) => ({
    line,
    state: input.lines?.[index]?.state,
  }));
  const wanted = goalsOf(stored, named, { state, was: stored.state, submitted });
  const settlement = planSettlement(paying, stored, wanted, settings.settleAppeasementsOutside);
  checkAllowed(author, stored, state, settlement);
  checkNotStale(stored, input, settlement);
  if (settlement.asksForMore) await checkOrderAndSite(tx, author, paying, read);

  const submittedAt = (author.api === 'admin' && input.submittedAt) || stored.submittedAt || tx.now;
  const changed: Appeasement = {
    ...read,
    lines: settlement.lines,
    agentId: submit ? author.username : read.agentId,
    submittedAt: submitted ? submittedAt : null,
    emailDue: submit
      ? write.canEmail && settings.appeasementEmail.enabled
      : submitted && read.emailDue,
  };
  const { appeasement: next, awaitsApproval } = await gateAppeasement(
    tx,
    author,
    [stored, withAuthor(stored, changed, author)],
    paying,
    settings.policies,
  );
  const lines = await applySettlement(tx, next, settlement, awaitsApproval, paying?.standing);
  return {
    appeasement: await saveAppeasement(tx, stored, { ...next, lines }),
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
    settlement.submits ||
    settlement.plans.size > 0 ||
    settlement.changed.some((part) => part.state === 'confirmed') ||
    (stored.couponsAwaitApproval && settlement.lines.some((line) => line.state === 'COMPLETE'));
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
  { modifiedAt }: AppeasementInput,
  { changed, submits }: Settlement,
): void {
  if (!modifiedAt || modifiedAt.getTime() === stored.modifiedAt.getTime()) return;
  if (!submits && changed.every(({ state }) => state === 'confirmed')) return;
  throw conflict(
    'appeasement_changed',
    'The appeasement has changed since it was read. Read it again.',
    {
      field: 'modifiedAt',
    },
  );
}

export function checkIncomplete(appeasement: Appeasement): void {
  if (appeasement.state === 'INCOMPLETE') return;
  const message = `The appeasement is ${appeasement.state}; the Agent API changes only INCOMPLETE ones.`;
  throw conflict('appeasement_not_incomplete', message);
}

function checkAgentMay(existing: Appeasement | null, input: AppeasementInput): void {
  if (existing) checkIncomplete(existing);
  const refuse = (field: string): Error =>
    invalid('state_read_only', 'A state can be set only in the Admin API.', field);
  if (input.state !== undefined && input.state !== 'INCOMPLETE') throw refuse('state');
  for (const [index, { id, state }] of (input.lines ?? []).entries()) {
    const stored = existing?.lines.find((line) => line.id === id)?.state ?? 'INCOMPLETE';
    if (state !== undefined && state !== stored) throw refuse(`lines[${index}].state`);
  }
}

async function lockPaying(
  tx: Tx,
  appeasement: Ref,
  id: string | null | undefined,
): Promise<(PayingOrder & { standing: Standing }) | null> {
  if (!id) return null;
  const order = await lockOrder(tx, { ...appeasement, id }, 'orderId');
  const standing = await loadStandingFor(tx, order, appeasement.id);
  return { order, standing, limit: standing.limit, pointsRate: await pointsRateOf(tx, order) };
}
