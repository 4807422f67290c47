import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import { amountsOf } from '../../core/appeasements/appeasement.ts';
import { givenLines, linesGivingMore, liveLines } from '../../core/appeasements/authorship.ts';
import type { PayingOrder } from '../../core/appeasements/rules.ts';
import type { Policy, Proposal } from '../../core/concessions/policies.ts';
import { policiesOn } from '../../core/concessions/policies.ts';
import { conflict } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { passGate } from '../concessions/pass-gate.ts';
import type { Author } from './input.ts';

export interface Gated {
  appeasement: Appeasement;
  /** Whether its new parts must wait for a second person. */
  awaitsApproval: boolean;
}

/** Takes a change through the gate if it gives anything more. */
export async function gateAppeasement(
  tx: Tx,
  author: Author,
  [stored, changed]: [Appeasement, Appeasement],
  paying: PayingOrder | null,
  policies: readonly Policy[],
): Promise<Gated> {
  const stillWaits =
    stored.couponsAwaitApproval && changed.submittedAt !== null && hasOpenCoupon(changed);
  const next = { ...changed, couponsAwaitApproval: stillWaits };
  const more = linesGivingMore(stored, next);
  if (more.length < givenLines(next).length)
    await checkMove(tx, author, [stored, next], paying, policies);
  if (more.length === 0) return { appeasement: next, awaitsApproval: false };

  const proposal = proposalOf(author, next);
  const verdict = proposal ? await passGate(tx, proposal, paying, policies) : 'allowed';
  const isGated = proposal && (author.api === 'agent' || policiesOn(proposal, policies).length > 0);
  const appeasement = isGated ? { ...next, givenBy: proposal.givenBy, givenAt: tx.now } : next;
  // No policy may cover the Admin API, but it is no way round an approval.
  const needsItAgain =
    stored.approvedBy !== null ||
    (author.api === 'admin' && (stored.neededApproval || stored.state === 'PENDING_APPROVAL'));
  if (verdict === 'allowed' && !needsItAgain) return { appeasement, awaitsApproval: false };

  // What another system reports as paid is a fact, and there is nothing left to approve.
  if (author.username !== null && more.some(({ state }) => state === 'COMPLETE')) {
    const message = 'This needs approval, so it cannot be recorded as paid. Submit it first.';
    throw conflict('approval_required', message, { field: 'state' });
  }
  const awaitsApproval = more.some(({ state }) => state === 'INCOMPLETE');
  return {
    appeasement: {
      ...appeasement,
      approvedBy: null,
      neededApproval: true,
      couponsAwaitApproval: awaitsApproval && hasOpenCoupon(next),
    },
    awaitsApproval,
  };
}

/**
 * What has been given already would go to another customer, or come under other policies. Its parts
 * are on their way, so it cannot wait for approval.
 */
async function checkMove(
  tx: Tx,
  author: Author,
  [stored, next]: [Appeasement, Appeasement],
  paying: PayingOrder | null,
  policies: readonly Policy[],
): Promise<void> {
  const isOtherCustomer = next.orderId === null && next.customerId !== stored.customerId;
  const proposal = proposalOf(author, next);
  if (!proposal || !(isOtherCustomer || next.typeId !== stored.typeId)) return;
  const passed = isOtherCustomer
    ? []
    : policiesOn({ ...proposal, typeId: stored.typeId }, policies);
  const others = policies.filter((policy) => !passed.includes(policy));
  const verdict = await passGate(tx, proposal, paying, others);
  if (verdict === 'allowed' && !(isOtherCustomer && stored.neededApproval)) return;
  const message =
    'This change needs approval. Reset the appeasement to INCOMPLETE, and submit it again.';
  throw conflict('approval_required', message, {
    field: isOtherCustomer ? 'customerId' : 'typeId',
  });
}

function hasOpenCoupon({ lines }: Appeasement): boolean {
  return lines.some(({ refundType, state }) => refundType === 'coupon' && state === 'INCOMPLETE');
}

/** Undefined for an application: policies are for people. Coupons do not mix with money. */
function proposalOf({ api, username }: Author, appeasement: Appeasement): Proposal | undefined {
  if (username === null) return undefined;
  const { merchantId, id, typeId, customerId } = appeasement;
  const coupons = liveLines(appeasement).filter(({ refundType }) => refundType === 'coupon');
  const common = { merchantId, id, typeId, customerId, givenBy: username };
  if (coupons.length > 0)
    return { ...common, kind: 'coupon', amounts: coupons.map(({ amount }) => amount) };
  const kind = api === 'agent' ? 'appeasement' : 'adminAppeasement';
  return { ...common, kind, amounts: amountsOf(appeasement) };
}
