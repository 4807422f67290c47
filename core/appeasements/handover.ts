/**
 * What the outside system must hear of a change to an appeasement. It pays what it is ordered to, so
 * it is ordered to pay a line once, and hears of all that follows as a change.
 */

import {
  type Appeasement,
  isGoingAhead,
  isPaidOutside,
  type Line,
  type OutsideOrder,
} from './appeasement.ts';
import { movesOtherMoney } from './revision.ts';

export interface LineChange {
  before: Line;
  /** Null if the line was dropped, or deleted with its appeasement. */
  after: Line | null;
  /** The line stands, but is not to be paid yet: it is a draft, or awaits approval or a capture. */
  onHold: boolean;
  /** Whether it changes what is to be paid, or when, and not only the words that go with it. */
  bearsOnMoney: boolean;
}

export interface Handover {
  /** All the lines, as they stand once the outside system has been told. */
  lines: Line[];
  /** For the submit webhook, which also shows the lines that we pay. */
  submitted: Line[];
  /** Those of `submitted` that the outside system is ordered to pay. */
  ordered: Line[];
  changes: LineChange[];
}

/** Whether the outside system has paid the line, or may do so at any moment. */
export function isTheirs({ state, outsideOrder, settledOutside }: Line): boolean {
  return state !== 'CANCELED' && (outsideOrder === 'standing' || settledOutside);
}

/** For a line that a process of 0.1.0 has written since the upgrade, and that may have been ordered. */
export function presumedOrder(line: Omit<Line, 'outsideOrder'>): OutsideOrder {
  if (!line.handedOver || !isPaidOutside(line)) return 'none';
  return line.state === 'CANCELED' ? 'withdrawn' : 'standing';
}

export function planHandover(before: Appeasement, after: Appeasement): Handover {
  const submitted = after.lines.filter(
    (line) =>
      isDue(after, line) &&
      !line.settledOutside &&
      line.outsideOrder === 'none' &&
      // A line that was shown as ours, and has since become theirs, is yet to be ordered.
      (isPaidOutside(line) || !line.handedOver),
  );
  const lines = after.lines.map(
    (line): Line => ({
      ...line,
      handedOver: line.handedOver || submitted.includes(line),
      outsideOrder: orderOf(after, line),
    }),
  );
  return {
    lines,
    submitted,
    ordered: submitted.filter(isPaidOutside),
    changes: before.lines.flatMap((line) => changeOf(line, before, { ...after, lines }) ?? []),
  };
}

function isDue(appeasement: Appeasement, { state, part }: Line): boolean {
  return state === 'INCOMPLETE' && isGoingAhead(appeasement) && part?.state !== 'awaitingCapture';
}

function isOnHold(appeasement: Appeasement, line: Line): boolean {
  return line.state === 'INCOMPLETE' && !isDue(appeasement, line);
}

function orderOf(appeasement: Appeasement, line: Line): OutsideOrder {
  if (line.state === 'CANCELED' && line.outsideOrder === 'standing') return 'withdrawn';
  const orders = isDue(appeasement, line) && isPaidOutside(line) && !line.settledOutside;
  return orders ? 'standing' : line.outsideOrder;
}

function changeOf(before: Line, was: Appeasement, is: Appeasement): LineChange | undefined {
  const after = is.lines.find(({ id }) => id === before.id) ?? null;
  const wasKnown = before.outsideOrder !== 'none' || before.settledOutside;
  if (!wasKnown || !(isTheirs(before) || (after && isTheirs(after)))) return undefined;
  if (!after) return { before, after, onHold: false, bearsOnMoney: true };
  const onHold = isOnHold(is, after);
  const bearsOnMoney =
    movesOtherMoney(before, after) ||
    before.state !== after.state ||
    onHold !== isOnHold(was, before);
  return bearsOnMoney || isReworded(before, after)
    ? { before, after, onHold, bearsOnMoney }
    : undefined;
}

/** A coupon's code or a bank account may be among a line's words, so they matter to whoever pays. */
function isReworded(a: Line, b: Line): boolean {
  const differ = (x: Record<string, unknown>, y: Record<string, unknown>): boolean =>
    Object.keys({ ...x, ...y }).some((name) => (x[name] ?? null) !== (y[name] ?? null));
  return differ(a.details, b.details) || differ(a.properties, b.properties);
}
