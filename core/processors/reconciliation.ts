import type { Money } from '../money/money.ts';
import type { Operation } from './operation.ts';

/** A row of a processor's settlement file. `other` is a fee, a dispute or the like. */
export interface SettledRow {
  line: number;
  reference: string;
  type: 'capture' | 'refund' | 'other';
  amount: Money;
}

const FINDINGS = ['matched', 'different', 'missing', 'extra'] as const;

export interface Finding {
  reference: string | null;
  line: number | null;
  operationId: string | null;
  orderId: string | null;
  /** As the file has it and as we have it, each such as "capture 12.50 USD". */
  theirs: string | null;
  ours: string | null;
}

/** `missing` is ours and not in the file; `extra` is in the file and not ours, or in it twice. */
export type Report = Record<(typeof FINDINGS)[number], Finding[]>;

function typeOf({ type }: Operation): SettledRow['type'] {
  return type === 'capture' ? 'capture' : 'refund';
}

function finding(row: SettledRow | undefined, operation: Operation | undefined): Finding {
  return {
    reference: row?.reference ?? operation?.reference ?? null,
    line: row?.line ?? null,
    operationId: operation?.id ?? null,
    orderId: operation?.orderId ?? null,
    theirs: row ? `${row.type} ${row.amount.describe()}` : null,
    ours: operation ? `${typeOf(operation)} ${operation.amount.describe()}` : null,
  };
}

/** `operations` are those that the file names, and all others of its period. Each matches one row at most. */
export function reconcile(rows: readonly SettledRow[], operations: readonly Operation[]): Report {
  const unmatched = new Set(operations);
  const byName = new Map<string | null, Operation[]>();
  for (const operation of operations) {
    for (const name of [operation.id, operation.reference])
      byName.set(name, [...(byName.get(name) ?? []), operation]);
  }
  const take = (
    row: SettledRow,
    fits: (operation: Operation) => boolean,
  ): Operation | undefined => {
    const found = byName
      .get(row.reference)
      ?.find((operation) => unmatched.has(operation) && fits(operation));
    if (found) unmatched.delete(found);
    return found;
  };
  // Exact matches go first, so that a row which differs cannot take another row's operation.
  const exact = rows.map((row) =>
    take(row, (operation) => typeOf(operation) === row.type && operation.amount.equals(row.amount)),
  );
  const report: Report = { matched: [], different: [], missing: [], extra: [] };
  for (const [index, row] of rows.entries()) {
    const operation = exact[index] ?? take(row, () => row.type !== 'other');
    report[exact[index] ? 'matched' : operation ? 'different' : 'extra'].push(
      finding(row, operation),
    );
  }
  return { ...report, missing: [...unmatched].map((operation) => finding(undefined, operation)) };
}
