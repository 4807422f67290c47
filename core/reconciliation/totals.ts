import type { Money } from '../money/money.ts';
import type { Entry, EntryType } from './entry.ts';

export const TOTAL_TYPES = [
  'captures',
  'refunds',
  'chargebacks',
  'fees',
  'conversion',
  'payouts',
  'other',
  'unknown',
] as const;
type TotalType = (typeof TOTAL_TYPES)[number];

const TOTAL_OF: Record<EntryType, TotalType> = {
  capture: 'captures',
  captureReversal: 'captures',
  refund: 'refunds',
  refundFailure: 'refunds',
  chargeback: 'chargebacks',
  chargebackReversal: 'chargebacks',
  fee: 'fees',
  conversion: 'conversion',
  payout: 'payouts',
  other: 'other',
  unknown: 'unknown',
};

/** Beyond this, names are left out: a column of free text would give a total for every row. */
const MAX_NAMED = 200;

export interface Total {
  type: TotalType;
  /** For `other` and `unknown`: the file's own word. */
  name: string | null;
  rows: number;
  amount: Money;
}

/** In each currency, the totals add up to the change in the shop's balance at the processor. */
export class Totals {
  private readonly sums = new Map<string, Total>();

  add({ type, name, amount, settled, fee }: Entry): void {
    this.addTo(TOTAL_OF[type], amount, type === 'other' || type === 'unknown' ? name : null);
    if (settled && !settled.isIn(amount.currency)) {
      this.addTo('conversion', amount.negated());
      this.addTo('conversion', settled);
    }
    if (fee && !fee.isZero()) this.addTo('fees', fee);
  }

  list(): Total[] {
    const sums = [...this.sums.values()];
    return TOTAL_TYPES.flatMap((type) => sums.filter((sum) => sum.type === type));
  }

  private addTo(type: TotalType, amount: Money, name: string | null = null): void {
    const key = `${type} ${amount.currency.code} ${name ?? ''}`;
    const sum = this.sums.get(key);
    if (sum) this.sums.set(key, { ...sum, rows: sum.rows + 1, amount: sum.amount.plus(amount) });
    else if (name !== null && this.sums.size >= MAX_NAMED) this.addTo(type, amount);
    else this.sums.set(key, { type, name, rows: 1, amount });
  }
}
