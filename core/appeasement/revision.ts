/** What a request means for each line of an appeasement, when it may name states at two levels. */
import { conflict, invalid } from '../refusal.ts';
import type { AppeasementState, Line, LineState } from './appeasement.ts';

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
export function goalOf(stored: Line | undefined, named: LineState | undefined, wish: Wish): Goal {
  const unpaid = wish.submitted ? 'open' : 'draft';
  if (named !== undefined && named !== (stored?.state ?? 'INCOMPLETE')) {
    if (named === 'FAILED')
      throw invalid('state_read_only', 'Only a processor makes a refund FAILED.', 'state');
    return ({ COMPLETE: 'paid', CANCELED: 'canceled', INCOMPLETE: unpaid } as const)[named];
  }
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

/** Where a stored line stands now, in the same terms. */
export function standingOf(line: Line, submitted: boolean): Goal | 'failed' {
  if (line.state === 'INCOMPLETE') return submitted ? 'open' : 'draft';
  return ({ COMPLETE: 'paid', CANCELED: 'canceled', FAILED: 'failed' } as const)[line.state];
}

export function movesOtherMoney(a: Line, b: Line): boolean {
  return a.refundType !== b.refundType || a.tenderId !== b.tenderId || !a.amount.equals(b.amount);
}
