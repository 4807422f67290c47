/** The processor's books against what the clients were told, and against our ledger. A chargeback counts as a return. */
import type { Evidence } from './evidence.ts';
import { movementsOf, payoutsOf } from './movements.ts';
import { type Amounts, differences } from './totals.ts';

/** A payout is a return that has no order. */
const subjectOf = (type: string, orderId: string | null | undefined): string =>
  `${type} for ${orderId ?? 'payouts'}`;

export function* checkProcessor({ stories, processor, ledger }: Evidence): Generator<string> {
  const theirs = processor.flatMap(({ type, orderId, amountMinor, currency }): Amounts => {
    const name = type === 'chargeback' ? 'return' : type;
    return name === 'deposit' || name === 'return'
      ? [[subjectOf(name, orderId), BigInt(amountMinor), currency]]
      : [];
  });
  const payouts = payoutsOf(stories);
  const told: Amounts = [
    ...stories
      .flatMap(movementsOf)
      .filter(({ accountId, isExternal }) => accountId === null && !isExternal)
      .map(
        (it) =>
          [
            subjectOf(it.book === 'paid' ? 'deposit' : 'return', it.orderId),
            it.amount,
            it.currency,
          ] as const,
      ),
    ...payouts.map(
      ({ amount, currency }) => [subjectOf('return', null), amount, currency] as const,
    ),
  ];
  const eachPayout = differences(
    payouts.map(({ reference, amount, currency }) => [`the payout ${reference}`, amount, currency]),
    processor
      .filter(({ type, orderId }) => type === 'return' && orderId === null)
      .map((it) => [`the payout sbx_${it.requestId}`, BigInt(it.amountMinor), it.currency]),
  );
  for (const difference of [...differences(told, theirs), ...eachPayout])
    yield `${difference} as the client was told`;

  // An entry in the processor's book names no order; the other side of its posting does.
  const otherSides = new Map(
    ledger.entries.filter(({ orderId }) => orderId).map((it) => [it.postingId, it]),
  );
  const ours: Amounts = ledger.entries
    .filter(({ book }) => book === 'processor')
    .map(({ postingId, amount, currency }) => {
      const { book, orderId } = otherSides.get(postingId) ?? {};
      return book === 'paid'
        ? [subjectOf('deposit', orderId), -BigInt(amount), currency]
        : [subjectOf('return', orderId), BigInt(amount), currency];
    });
  for (const difference of differences(ours, theirs)) yield `${difference} as in our ledger`;
}
