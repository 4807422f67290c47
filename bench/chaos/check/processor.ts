/** The processor's books against what the clients were told, and against our ledger. A chargeback counts as a return. */
import type { Evidence } from './evidence.ts';
import { movementsOf } from './movements.ts';
import { type Amounts, differences } from './totals.ts';

export function* checkProcessor({ stories, processor, ledger }: Evidence): Generator<string> {
  const theirs = processor.flatMap(({ type, orderId, amountMinor }): Amounts => {
    const name = type === 'chargeback' ? 'return' : type;
    return name === 'deposit' || name === 'return'
      ? [[`${name} for ${orderId}`, BigInt(amountMinor)]]
      : [];
  });
  const told: Amounts = stories
    .flatMap(movementsOf)
    .filter(({ accountId }) => accountId === null)
    .map((it) => [`${it.book === 'paid' ? 'deposit' : 'return'} for ${it.orderId}`, it.amount]);
  for (const difference of differences(told, theirs)) yield `${difference} as the client was told`;

  // An entry in the processor's book names no order; the other side of its posting does.
  const otherSides = new Map(
    ledger.entries.filter(({ orderId }) => orderId).map((it) => [it.postingId, it]),
  );
  const ours: Amounts = ledger.entries
    .filter(({ book }) => book === 'processor')
    .map(({ postingId, amount }) => {
      const { book, orderId } = otherSides.get(postingId) ?? {};
      return book === 'paid'
        ? [`deposit for ${orderId}`, -BigInt(amount)]
        : [`return for ${orderId}`, BigInt(amount)];
    });
  for (const difference of differences(ours, theirs)) yield `${difference} as in our ledger`;
}
