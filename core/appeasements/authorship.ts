/** Who has had a hand in an appeasement, and what follows from that. */

import type { Actor } from '../access/access.ts';
import { checkRank, higherRole } from '../access/access.ts';
import { Money } from '../money/money.ts';
import type { Appeasement, Line } from './appeasement.ts';
import { movesOtherMoney } from './revision.ts';

/** All who cannot approve it. */
export function makersOf({ createdBy, agentId, givenBy, makers }: Appeasement): string[] {
  return [createdBy, agentId, givenBy, ...makers].filter((name) => name !== null);
}

/** Whether what it gives, to whom or under which policies is different. Words and comments are not. */
function changesWhatIsGiven(before: Appeasement, after: Appeasement): boolean {
  const [was, is] = [liveLines(before), liveLines(after)];
  const isSame = (line: Line): boolean =>
    was.some((it) => it.id === line.id && !movesOtherMoney(it, line) && !isOtherCoupon(line, it));
  return (
    before.typeId !== after.typeId ||
    before.customerId !== after.customerId ||
    was.length !== is.length ||
    !is.every(isSame)
  );
}

export function withAuthor(
  before: Appeasement,
  after: Appeasement,
  { username, role }: Actor,
): Appeasement {
  if (username === null || !changesWhatIsGiven(before, after)) return after;
  checkRank(role, before.setByRole, 'change what this appeasement gives');
  return {
    ...after,
    makers: [...new Set([...before.makers, username])],
    setByRole: higherRole(before.setByRole, role),
  };
}

/** A coupon with no amount is worth whatever its description says. Once it is issued, that is only a record. */
function isOtherCoupon(line: Line, earlier: Line): boolean {
  if (line.refundType !== 'coupon' || !line.amount.isZero() || line.state === 'COMPLETE')
    return false;
  return (
    !earlier.amount.isZero() ||
    (line.details.description ?? '') !== (earlier.details.description ?? '')
  );
}

/** A draft gives nothing, but for what is recorded as paid. */
export function givenLines(appeasement: Appeasement): Line[] {
  return liveLines(appeasement).filter(
    ({ state }) => appeasement.submittedAt !== null || state === 'COMPLETE',
  );
}

/** The lines that give more than was given, or something else. */
export function linesGivingMore(before: Appeasement, after: Appeasement): Line[] {
  const [was, is] = [givenLines(before), givenLines(after)];
  const isWithin = (line: Line, earlier: Line): boolean =>
    line.id === earlier.id &&
    isSameWay(line, earlier) &&
    !line.amount.exceeds(earlier.amount) &&
    !isOtherCoupon(line, earlier);
  return is.filter(
    (line) => !was.some((earlier) => isWithin(line, earlier)) && !isRearranged(line, was, is),
  );
}

function isSameWay(a: Line, b: Line): boolean {
  return (
    a.refundType === b.refundType && a.tenderId === b.tenderId && a.amount.isIn(b.amount.currency)
  );
}

/**
 * A client may replace a line to lower or to split it. One that was paid makes no room for one that
 * is to be paid, since the customer would get both.
 */
function isRearranged(line: Line, was: readonly Line[], is: readonly Line[]): boolean {
  const sumOf = (lines: readonly Line[]): Money =>
    Money.sum(
      lines.filter((it) => isSameWay(it, line)).map(({ amount }) => amount),
      line.amount.currency,
    );
  const unpaid = (lines: readonly Line[]): Line[] =>
    lines.filter(({ state }) => state !== 'COMPLETE');
  return (
    line.amount.isPositive() &&
    !sumOf(is).exceeds(sumOf(was)) &&
    !sumOf(unpaid(is)).exceeds(sumOf(unpaid(was)))
  );
}

export function liveLines({ lines }: Appeasement): Line[] {
  return lines.filter(({ state }) => state !== 'CANCELED');
}
