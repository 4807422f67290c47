/** Turns the goals of an appeasement's lines into changes to its refund, checked against the limit. */

import { partOf } from '../refunds/plan.ts';
import { isOurs, partInState, type RefundPart, withdrawn } from '../refunds/refund.ts';
import { conflict } from '../refusal.ts';
import type { Appeasement, Line, LineState } from './appeasement.ts';
import { isTheirs } from './handover.ts';
import { type Goal, movesOtherMoney, standingOf } from './revision.ts';
import { checkNotMixed, type LinePlan, type PayingOrder, planLine, sourceOf } from './rules.ts';

export interface Settlement {
  lines: Line[];
  /** Stored parts in their new states. */
  changed: RefundPart[];
  /** Parts to reserve, by the index of their line. */
  plans: Map<number, LinePlan>;
  /** Whether the request asks for anything new, which the order must be fit for. */
  asksForMore: boolean;
  /** Whether it submits a line to be paid, which the merchant's webhook may refuse. */
  submits: boolean;
}

const LINE_STATE: Record<Exclude<Goal, 'keep'>, LineState> = {
  draft: 'INCOMPLETE',
  open: 'INCOMPLETE',
  paid: 'COMPLETE',
  canceled: 'CANCELED',
};

export function planSettlement(
  paying: PayingOrder | null,
  stored: Appeasement,
  wanted: readonly { line: Line; goal: Goal }[],
  allOutside: boolean,
): Settlement {
  const dropped = stored.lines.filter(({ id }) => !wanted.some(({ line }) => line.id === id));
  const changed = dropped.flatMap(({ part }) => (part ? withdrawn(part) : []));
  const fresh: { index: number; line: Line; goal: Goal; isNew: boolean }[] = [];
  const lines = wanted.map(({ line, goal: asked }, index): Line => {
    const before = stored.lines.find(({ id }) => id === line.id);
    const standing = before && standingOf(before, stored.submittedAt !== null);
    const edited = !before || movesOtherMoney(before, line);
    const goal = asked === 'keep' ? (standing ?? 'draft') : asked;
    if (goal === 'failed' || goal === 'keep') return edited ? refuseEdit(index) : line;
    // A draft is checked afresh on every write, because the order may have moved on.
    if (!edited && goal === standing && goal !== 'draft') return line;
    const state = LINE_STATE[goal];
    const settledOutside = line.settledOutside || goal === 'paid';
    if (
      !edited &&
      goal === 'paid' &&
      line.part &&
      line.part.state !== 'failed' &&
      standing === 'open'
    ) {
      const part = confirmed(line.part, line.details.transactionNumber ?? null);
      changed.push(part);
      return { ...line, state, settledOutside, part };
    }
    if (line.part) changed.push(...withdrawn(line.part));
    if (goal !== 'canceled')
      fresh.push({ index, line, goal, isNew: edited || standing === 'canceled' });
    const handedOver =
      settledOutside || line.outsideOrder !== 'none' || (line.handedOver && goal !== 'draft');
    return { ...line, state, settledOutside, handedOver, part: null };
  });
  checkNotMixed(lines.filter(({ state }) => state !== 'CANCELED'));

  const plans = new Map<number, LinePlan>();
  let limit = paying?.limit.without(changed.filter(({ state }) => state !== 'confirmed'));
  for (const { index, line, goal, isNew } of fresh) {
    const at = `lines[${index}]`;
    if (line.refundType === 'coupon') {
      if (paying) sourceOf(paying, line, at);
      continue;
    }
    // What they were ordered to pay stays theirs through a reset, whatever the setting is by now.
    const staysOutside = allOutside || (line.outsideOrder === 'standing' && !isNew);
    const options = { paid: goal === 'paid', staysOutside, at };
    const plan = planLine(paying && limit ? { ...paying, limit } : null, line, options);
    if (plan.route !== 'external' && isNew) checkNotTakenOver(line, dropped, at);
    limit = limit?.reserve([partOf(line.id, plan)], `${at}.amount`);
    if (goal !== 'draft') plans.set(index, plan);
  }
  const asksForMore = fresh.some(
    ({ line, goal }) => goal !== 'paid' || !stored.lines.some(({ id }) => id === line.id),
  );
  const submits = fresh.some(({ goal }) => goal === 'open');
  return { lines, changed, plans, asksForMore, submits };
}

/** We would pay what the outside system has paid, or is about to: under the line's id, or under another. */
function checkNotTakenOver(line: Line, dropped: readonly Line[], at: string): void {
  if (line.outsideOrder === 'standing') {
    const message = `Your own system has been ordered to pay the refund ${line.id}, so it cannot become ours to pay. Give it an external type, or cancel it first.`;
    throw conflict('refund_handed_over', message, { field: at });
  }
  const missing = dropped.find(isTheirs);
  if (!missing) return;
  const [code, what] = missing.settledOutside
    ? ['refund_part_locked', 'has paid']
    : ['refund_handed_over', 'has been ordered to pay'];
  const message = `The refund ${missing.id}, which your own system ${what}, is missing from the list, and we would pay another in its place. Send its id, or cancel it first.`;
  throw conflict(code, message, { field: 'lines' });
}

function confirmed(part: RefundPart, reference: string | null): RefundPart {
  if (part.state === 'pending' && !isOurs(part))
    return { ...partInState(part, 'confirmed'), reference };
  const why = isOurs(part) ? 'we are paying it' : 'the money that it draws on is not captured yet';
  throw conflict('refund_part_locked', `A refund cannot be marked COMPLETE while ${why}.`, {
    field: 'state',
  });
}

function refuseEdit(index: number): never {
  throw conflict(
    'refund_part_locked',
    'To change a failed refund, set its state to INCOMPLETE as well.',
    {
      field: `lines[${index}]`,
    },
  );
}
