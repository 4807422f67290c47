/** Pairs a file's rows with our records. */

import { Money } from '../money/money.ts';
import { addTo, type Books, isUndecided, MEANINGS, type Recorded } from './books.ts';
import type { SettledRow } from './entry.ts';

/** One row, or several that are one operation. Its amount is their sum. */
export interface Item extends SettledRow {
  lines: number[];
}

export interface Comparison {
  kind: 'matched' | 'different' | 'extra';
  item: Item;
  record: Recorded | undefined;
}

function merged(first: Item, items: readonly Item[]): Item {
  const amounts = items.map(({ type, amount }) =>
    type === 'captureReversal' ? amount.negated() : amount,
  );
  return {
    ...first,
    lines: items.flatMap(({ lines }) => lines),
    amount: Money.sum(amounts, first.amount.currency),
  };
}

/** Those with one reference and currency, and the same `type`. */
function groupsOf(items: Iterable<Item>, typeOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const name = item.reference ?? item.payment ?? item.line;
    addTo(groups, `${typeOf(item)} ${item.amount.currency.code} ${name}`, item);
  }
  return [...groups.values()];
}

/** Joins what the file itself says is one operation: instalments, or a capture and the rest that it freed. */
function itemsOf(rows: readonly SettledRow[]): Item[] {
  const items = rows.map((row) => ({ ...row, lines: [row.line] }));
  return groupsOf(items, ({ type }) => (type === 'captureReversal' ? 'capture' : type))
    .flatMap((group) => {
      const first = group.find(({ type }) => type !== 'captureReversal');
      const isOne = group.some(({ type, isInstalment }) => isInstalment || type !== first?.type);
      const sum = first && isOne ? merged(first, group) : undefined;
      return sum?.amount.isPositive() ? [sum] : group;
    })
    .sort((a, b) => a.line - b.line);
}

export function agree({ type, amount }: SettledRow, record: Recorded): boolean {
  return MEANINGS[type].states.includes(record.state) && record.amount.equals(amount);
}

/**
 * `rows` must hold all the file's rows of their payments, and `isTaken` tells the records that other rows
 * have. A record serves one item, and one more that undoes it. The surest pairs are made first, so that
 * a row which differs cannot take another row's record.
 */
export function compare(
  rows: readonly SettledRow[],
  books: Books,
  isTaken: (record: Recorded) => boolean = () => false,
): Comparison[] {
  const open = new Set(itemsOf(rows));
  const [done, undone] = [new Set<Recorded>(), new Set<Recorded>()];
  const comparisons: Comparison[] = [];

  function pair(item: Item, candidates: readonly Recorded[]): boolean {
    const { of, undoes } = MEANINGS[item.type];
    const used = undoes ? undone : done;
    const record = candidates.find((it) => !used.has(it) && (undoes || !isTaken(it)));
    if (!record) return false;
    used.add(record);
    const isSame = record.type === of && agree(item, record);
    comparisons.push({ kind: isSame ? 'matched' : 'different', item, record });
    return true;
  }
  function pairEach(candidatesOf: (item: Item) => readonly Recorded[]): void {
    for (const item of open) if (pair(item, candidatesOf(item))) open.delete(item);
  }
  const agreeing = (item: Item, records: Recorded[]): Recorded[] =>
    records.filter((it) => agree(item, it));

  // A reversal that names a chargeback in the file is that one's, and no other dispute's.
  const chargebacks = new Set(
    rows.filter(({ type }) => type === 'chargeback').map((it) => it.reference),
  );
  const impliedBy = (item: Item): Recorded[] =>
    item.type === 'chargebackReversal' &&
    books.hasOwnReference(item) &&
    chargebacks.has(item.reference)
      ? []
      : books.impliedBy(item);

  pairEach((item) => agreeing(item, books.namedBy(item)));
  pairEach((item) => agreeing(item, impliedBy(item)));
  for (const group of groupsOf(open, ({ type }) => type)) {
    const [first, second] = group;
    if (!first || !second) continue;
    const sum = merged(first, group);
    const implied = sum.type === 'capture' ? books.impliedBy(sum) : [];
    if (pair(sum, agreeing(sum, [...books.namedBy(sum), ...implied])))
      for (const item of group) open.delete(item);
  }
  pairEach((item) => books.namedBy(item));
  pairEach((item) =>
    impliedBy(item).filter(({ amount }) => item.type === 'capture' || amount.equals(item.amount)),
  );
  // A capture that is called a refund, or the other way round.
  pairEach(({ type, reference, payment }) =>
    payment === null && (type === 'capture' || type === 'refund')
      ? books
          .named(reference)
          .filter((it) => (it.type === 'capture' || it.type === 'refund') && !isUndecided(it))
      : [],
  );
  const extra = [...open].map((item) => ({ kind: 'extra' as const, item, record: undefined }));
  return [...comparisons, ...extra];
}
