/** What a request means for each line of an appeasement, when it may name states at two levels. */

import { conflict, invalid } from '../refusal.ts';
import {
  type Appeasement,
  type AppeasementState,
  isPaidOutside,
  type Line,
  type LineState,
} from './appeasement.ts';

/** `open` is reserved and to be paid; `paid` was paid by another system; `keep` leaves it be. */
export type Goal = 'draft' | 'open' | 'paid' | 'canceled' | 'keep';

export interface Wish {
  /** The state named for the whole appeasement, if any. */
  state: AppeasementState | undefined;
  /** The state that it had, which for a new one is `INCOMPLETE`. */
  was: AppeasementState;
  /** Whether it is submitted once the request is through. */
  submitted: boolean;
}

export function isSubmittedAfter(
  state: AppeasementState | undefined,
  submittedBefore: boolean,
): boolean {
  return state === undefined || state === 'CANCELED' ? submittedBefore : state !== 'INCOMPLETE';
}

/**
 * Clients read an appeasement, change one thing and send it all back, so a state counts only where
 * it differs from the stored one. A line's own state goes before the appeasement's.
 */
function goalOf(stored: Line | undefined, named: LineState | undefined, wish: Wish): Goal {
  const unpaid = wish.submitted ? 'open' : 'draft';
  if (named !== undefined && named !== (stored?.state ?? 'INCOMPLETE')) {
    if (named === 'FAILED')
      throw invalid('state_read_only', 'Only a processor makes a refund FAILED.', 'state');
    return ({ COMPLETE: 'paid', CANCELED: 'canceled', INCOMPLETE: unpaid } as const)[named];
  }
  // A line that is added as unpaid does not take on the state that came back with the rest.
  if (!stored && named === 'INCOMPLETE' && wish.state === wish.was) return unpaid;
  if (stored?.state === 'CANCELED' && wish.was !== 'CANCELED') return 'keep';
  if (stored && (wish.state === undefined || wish.state === wish.was)) return 'keep';
  if (wish.state === 'CANCELED') return 'canceled';
  if (wish.state === 'INCOMPLETE') return 'draft';
  // Whoever completes the appeasement has paid their own lines, and not one of ours that failed.
  if (stored?.state === 'FAILED') return 'keep';
  if (wish.state === 'COMPLETE') return 'paid';
  if (wish.state !== undefined && wish.was === 'COMPLETE') {
    throw conflict(
      'appeasement_complete',
      'A COMPLETE appeasement is reopened only by way of INCOMPLETE.',
      { field: 'state' },
    );
  }
  return stored?.state === 'COMPLETE' ? 'keep' : unpaid;
}

/**
 * A list that only reports stored lines as paid is a report, and not a replacement. It may leave the
 * other lines out, or show them as they were when its sender heard of them, and they stay as they are.
 */
export function goalsOf(
  stored: Appeasement,
  named: readonly { line: Line; state: LineState | undefined }[],
  wish: Wish,
): { line: Line; goal: Goal }[] {
  const pairs = named.map((given) => ({
    ...given,
    before: stored.lines.find(({ id }) => id === given.line.id),
  }));
  const isReport =
    stored.submittedAt !== null &&
    wish.state !== 'INCOMPLETE' &&
    wish.state !== 'CANCELED' &&
    pairs.every(
      ({ line, before, state }) =>
        before &&
        !movesOtherMoney(before, line) &&
        (state !== 'CANCELED' || before.state === state),
    ) &&
    pairs.some(
      ({ before, state }) =>
        before && isPaidOutside(before) && (state ?? wish.state) === 'COMPLETE',
    );
  if (!isReport)
    return pairs.map(({ line, before, state }) => ({ line, goal: goalOf(before, state, wish) }));
  const reported = wish.state === 'COMPLETE' ? wish : { ...wish, state: undefined };
  return stored.lines.map((before) => {
    const { line = before, state } = pairs.find((pair) => pair.before === before) ?? {};
    if (before.part && before.part.route !== 'external' && before.state !== 'FAILED')
      return { line, goal: 'keep' };
    return { line, goal: goalOf(before, state === 'COMPLETE' ? state : undefined, reported) };
  });
}

/** Where a stored line stands now, in the same terms. */
export function standingOf(line: Line, submitted: boolean): Goal | 'failed' {
  if (line.state === 'INCOMPLETE') return submitted ? 'open' : 'draft';
  return ({ COMPLETE: 'paid', CANCELED: 'canceled', FAILED: 'failed' } as const)[line.state];
}

export function movesOtherMoney(a: Line, b: Line): boolean {
  return a.refundType !== b.refundType || a.tenderId !== b.tenderId || !a.amount.equals(b.amount);
}
