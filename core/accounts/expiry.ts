/**
 * Value keeps the date that it was given with. A refund may move an account's `expiresAt`, and what
 * was on the account before is then listed in `datedValue`, under the date that it had.
 */

import { Money } from '../money/money.ts';
import { DAY_MS, later } from '../time.ts';
import type { Account, DatedValue } from './account.ts';

/** Money that comes back to an account is of no use unless it lasts a while. */
const GRACE_MS = 30 * DAY_MS;

export type Expiry = Pick<Account, 'expiresAt' | 'datedValue'>;

export interface OpenHold {
  /** The tender's id, or the payout's. */
  heldFor: string;
  amount: Money;
}

/** Whether a refund that is paid now would outlast the account. */
export function needsGrace({ expiresAt }: Account, now: Date): boolean {
  return expiresAt !== null && expiresAt < later(now, GRACE_MS);
}

/** Extends an account, as it stands before a refund, for that refund alone. */
export function withGrace(account: Account, holds: readonly OpenHold[], now: Date): Expiry {
  const { expiresAt, datedValue, balance, held } = account;
  if (expiresAt === null || !needsGrace(account, now)) return { expiresAt, datedValue };
  const undated = [{ heldFor: null, amount: balance.minus(held) }, ...holds].map(
    ({ heldFor, amount }): DatedValue => ({
      amount: datedValue
        .filter((value) => value.heldFor === heldFor)
        .reduce((rest, value) => rest.minus(value.amount), amount),
      expiresAtMs: expiresAt.getTime(),
      heldFor,
    }),
  );
  return { expiresAt: later(now, GRACE_MS), datedValue: merged([...datedValue, ...undated]) };
}

/** A later date, or none, is for the whole balance. An earlier one must bring nothing back. */
export function withExpiry(account: Account, expiresAt: Date | null): Expiry {
  if (expiresAt === null || (account.expiresAt !== null && expiresAt > account.expiresAt))
    return { expiresAt, datedValue: [] };
  const sooner = account.datedValue.filter(({ expiresAtMs }) => expiresAtMs < expiresAt.getTime());
  return { expiresAt, datedValue: sooner };
}

/** A hold takes what would lapse first. What is not dated covers the rest. */
export function afterHold(
  values: readonly DatedValue[],
  { heldFor, amount }: OpenHold,
  now: Date,
): DatedValue[] {
  const isSpendable = (value: DatedValue): boolean =>
    value.heldFor === null && value.expiresAtMs > now.getTime();
  const { drawn, left } = draw(values, amount, isSpendable);
  return merged([...left, ...drawn.map((value) => ({ ...value, heldFor }))]);
}

/** What was held in time can be taken after its date. */
export function afterTaking(values: readonly DatedValue[], taken: OpenHold): DatedValue[] {
  return merged(draw(values, taken.amount, ({ heldFor }) => heldFor === taken.heldFor).left);
}

/** What is released has its own date again, even one that has passed. */
export function afterRelease(values: readonly DatedValue[], heldFor: string): DatedValue[] {
  return merged(
    values.map((value) => (value.heldFor === heldFor ? { ...value, heldFor: null } : value)),
  );
}

function draw(
  values: readonly DatedValue[],
  amount: Money,
  mayDraw: (value: DatedValue) => boolean,
): { drawn: DatedValue[]; left: DatedValue[] } {
  const [drawn, left]: [DatedValue[], DatedValue[]] = [[], []];
  let wanted = amount;
  for (const value of values) {
    const share = mayDraw(value) ? Money.min(wanted, value.amount) : Money.zero(amount.currency);
    wanted = wanted.minus(share);
    drawn.push({ ...value, amount: share });
    left.push({ ...value, amount: value.amount.minus(share) });
  }
  return { drawn, left };
}

/** One entry for each date and holder, the earliest first, and none that is empty. */
function merged(values: readonly DatedValue[]): DatedValue[] {
  const sums = new Map<string, DatedValue>();
  for (const value of values.filter(({ amount }) => amount.isPositive())) {
    const key = `${value.expiresAtMs} ${value.heldFor}`;
    sums.set(key, { ...value, amount: sums.get(key)?.amount.plus(value.amount) ?? value.amount });
  }
  return [...sums.values()].sort((a, b) => a.expiresAtMs - b.expiresAtMs);
}
