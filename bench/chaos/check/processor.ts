/** The processor's books against what the clients were told, and against our ledger. */
import type { Evidence } from './evidence.ts';
import { movementsOf } from './movements.ts';
import { type Amounts, differences } from './totals.ts';

export function* checkProcessor({ stories, processor, ledger }: Evidence): Generator<string> {
  const moved = processor.filter(({ type }) => type === 'deposit' || type === 'return');
  const theirs: Amounts = moved.map((it) => [
    `${it.type} for ${it.orderId}`,
    BigInt(it.amountMinor),
  ]);
  const told: Amounts = stories
    .flatMap(movementsOf)
    .filter(({ accountId }) => accountId === null)
    .map((it) => [`${it.book === 'paid' ? 'deposit' : 'return'} for ${it.orderId}`, it.amount]);
  for (const difference of differences(told, theirs)) yield `${difference} as the client was told`;

  // An entry in the processor's book names no order; the other side of its posting does.
  const orderOf = new Map(
    ledger.entries.filter(({ orderId }) => orderId).map((it) => [it.postingId, it.orderId]),
  );
  const ours: Amounts = ledger.entries
    .filter(({ book }) => book === 'processor')
    .map(({ postingId, amount: text }) => {
      const [amount, orderId] = [BigInt(text), orderOf.get(postingId)];
      return amount < 0n ? [`deposit for ${orderId}`, -amount] : [`return for ${orderId}`, amount];
    });
  for (const difference of differences(ours, theirs)) yield `${difference} as in our ledger`;
}
