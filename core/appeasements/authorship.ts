/** Who has had a hand in an appeasement, and what follows from that. */

import type { Actor } from '../access/access.ts';
import { checkRank, higherRole } from '../access/access.ts';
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
    was.some((it) => it.id === line.id && !movesOtherMoney(it, line));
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

/** The lines that give more than they did, or something else. A draft gave nothing. */
export function linesGivingMore(before: Appeasement, after: Appeasement): Line[] {
  const given = liveLines(before).filter(
    ({ state }) => before.submittedAt !== null || state === 'COMPLETE',
  );
  const isWithin = (line: Line, { id, amount, refundType, tenderId }: Line): boolean =>
    line.id === id &&
    line.refundType === refundType &&
    line.tenderId === tenderId &&
    line.amount.isIn(amount.currency) &&
    !line.amount.exceeds(amount);
  return liveLines(after)
    .filter(({ state }) => after.submittedAt !== null || state === 'COMPLETE')
    .filter((line) => !given.some((earlier) => isWithin(line, earlier)));
}

export function liveLines({ lines }: Appeasement): Line[] {
  return lines.filter(({ state }) => state !== 'CANCELED');
}
