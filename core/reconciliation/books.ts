/** Our side of a reconciliation, and the ways in which a row can point at it. */

import type { DisputeState } from '../disputes/dispute.ts';
import type { Money } from '../money/money.ts';
import type { OperationState } from '../processors/operation.ts';
import type { RowType, SettledRow } from './entry.ts';

/** An operation, a dispute, or a tender that was paid before its order was imported. */
export interface Recorded {
  id: string;
  /** Our payouts count as refunds, since that is how a file shows them. */
  type: 'authorization' | 'import' | 'capture' | 'refund' | 'dispute';
  state: OperationState | DisputeState;
  reference: string | null;
  orderId: string | null;
  tenderId: string | null;
  amount: Money;
}

interface Meaning {
  of: Recorded['type'] | null;
  /** The states in which the record says what the row says. */
  states: readonly Recorded['state'][];
  /** Whether it takes back an earlier row, whose record it then shares. */
  undoes?: boolean;
}

export const MEANINGS: Record<RowType, Meaning> = {
  capture: { of: 'capture', states: ['approved'] },
  captureReversal: { of: 'capture', states: [], undoes: true },
  // A refund that bounces has left the balance all the same, and comes back in a row of its own.
  refund: { of: 'refund', states: ['approved', 'declined'] },
  refundFailure: { of: 'refund', states: ['declined'], undoes: true },
  chargeback: { of: 'dispute', states: ['open', 'lost', 'won'] },
  chargebackReversal: { of: 'dispute', states: ['won'], undoes: true },
  unknown: { of: null, states: [] },
};

const STAND_IN = 'file:';

/** The reference under which a row is booked that has none of its own. */
export function standInFor(reconciliationId: string, { line }: SettledRow): string {
  return `${STAND_IN}${reconciliationId}:${line}`;
}

export function isPayment({ type }: Recorded): boolean {
  return type === 'authorization' || type === 'import' || type === 'capture';
}

export function isUndecided({ state }: Recorded): boolean {
  return state === 'unknown' || state === 'requiresAction';
}

function tenderKey({ orderId, tenderId }: Recorded): string {
  return JSON.stringify([orderId, tenderId]);
}

export function addTo<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export class Books {
  private readonly byName = new Map<string, Recorded[]>();
  private readonly byTender = new Map<string, Recorded[]>();

  constructor(records: readonly Recorded[]) {
    // A refund that stands goes before one that bounced, or it would be reported as missing.
    const hasFailed = ({ state }: Recorded): number => Number(state === 'declined');
    for (const record of records.toSorted((a, b) => hasFailed(a) - hasFailed(b))) {
      if (record.type !== 'import') addTo(this.byName, record.id, record);
      if (record.reference) addTo(this.byName, record.reference, record);
      if (record.tenderId) addTo(this.byTender, tenderKey(record), record);
    }
  }

  /** A file may name a record by the processor's reference, or by our id. */
  named(name: string | null): readonly Recorded[] {
    return (name !== null && this.byName.get(name)) || [];
  }

  /** The records of the row's own type that have its reference. */
  namedBy(row: SettledRow): Recorded[] {
    return this.named(row.reference).filter(({ type }) => type === MEANINGS[row.type].of);
  }

  /** Any record that shows which payment the row belongs to. */
  anchorOf(row: SettledRow): Recorded | undefined {
    return this.named(row.payment)[0] ?? this.named(row.reference)[0];
  }

  /** All the records of that payment's tender. */
  around(row: SettledRow): readonly Recorded[] {
    const anchor = this.anchorOf(row);
    return (anchor && this.byTender.get(tenderKey(anchor))) ?? [];
  }

  /** False if the file gives only the reference of the payment. */
  hasOwnReference({ type, reference, payment }: SettledRow): boolean {
    if (reference === null || reference === payment) return false;
    const isOfPayment = (record: Recorded): boolean =>
      isPayment(record) && record.type !== MEANINGS[type].of;
    return !this.named(reference).some(isOfPayment);
  }

  /** The records of the row's payment that it may stand for, though it does not name them. */
  impliedBy(row: SettledRow): Recorded[] {
    const alike = this.around(row).filter(({ type }) => type === MEANINGS[row.type].of);
    if (!this.hasOwnReference(row)) return alike;
    if (this.namedBy(row).length > 0) return [];
    // Processors name these anew: a capture when it settles, and a dispute when it is reversed.
    if (row.type === 'capture' || row.type === 'chargebackReversal') return alike;
    return alike.filter(
      ({ reference }) => reference === row.payment || reference?.startsWith(STAND_IN),
    );
  }
}
