/** Our ledger against what the clients were told. */
import { dollars } from '../cents.ts';
import { cardOf, isTaken } from '../story.ts';
import type { Evidence } from './evidence.ts';
import { movementsOf } from './movements.ts';
import { type Amounts, differences, totals } from './totals.ts';

export function* checkLedger({ stories, accounts, ledger }: Evidence): Generator<string> {
  const told = stories.flatMap(movementsOf);
  const entries = ledger.entries.map((entry) => ({ ...entry, amount: BigInt(entry.amount) }));
  yield* differences(
    [],
    entries.map(({ postingId, amount }) => [`the sum of posting ${postingId}`, amount]),
  );

  const ofOrders = entries.filter(({ book }) => book === 'paid' || book === 'refunded');
  yield* differences(
    told.map((it) => [`${it.book} on ${it.orderId} ${it.tenderId}`, it.amount]),
    ofOrders.map((it) => [
      `${it.book} on ${it.orderId} ${it.tenderId}`,
      it.book === 'paid' ? it.amount : -it.amount,
    ]),
  );
  // A chargeback can pass the limit, as can a refund that we had not heard of. `checkOutside` sees to those.
  const excused = stories
    .filter(({ outside }) => outside.some(isTaken))
    .map((story) => `${story.orderId} ${cardOf(story)?.id}`);
  for (const [tender, kept] of totals(
    ofOrders.map((it) => [`${it.orderId} ${it.tenderId}`, it.amount]),
  ))
    if (kept < 0n && !excused.includes(tender))
      yield `${tender} gave back ${dollars(-kept)} more than it paid`;

  const balances: Amounts = [
    ...accounts.map(({ id, issued }) => [id, issued] as const),
    ...told.flatMap(
      ({ accountId, book, amount }): Amounts =>
        accountId ? [[accountId, book === 'paid' ? -amount : amount]] : [],
    ),
  ];
  const named = (what: string, amounts: Amounts): Amounts =>
    amounts.map(([id, amount]) => [`${what} of ${id}`, amount]);
  const booked = entries.flatMap(
    (it): Amounts => (it.accountId ? [[it.accountId, it.amount]] : []),
  );
  const stored: Amounts = ledger.accounts.map(({ id, balance }) => [id, BigInt(balance)]);
  for (const [id, balance] of stored)
    if (balance < 0n) yield `${id} is ${dollars(-balance)} below zero`;
  yield* differences(named('the sum of entries', balances), named('the sum of entries', booked));
  yield* differences(named('the balance', balances), named('the balance', stored));
}
