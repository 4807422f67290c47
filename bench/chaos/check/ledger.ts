/** Our ledger against what the clients were told. */
import { describe } from '../amounts.ts';
import { cardOf, isTaken } from '../story.ts';
import type { Evidence } from './evidence.ts';
import { movementsOf, payoutsOf } from './movements.ts';
import { type Amounts, differences, totals } from './totals.ts';

export function* checkLedger(evidence: Evidence): Generator<string> {
  yield* differences(
    [],
    evidence.ledger.entries.map((it) => [
      `the sum of posting ${it.postingId}`,
      BigInt(it.amount),
      it.currency,
    ]),
  );
  yield* checkOrders(evidence);
  yield* checkAccounts(evidence);
}

function* checkOrders({ stories, ledger }: Evidence): Generator<string> {
  const told = stories.flatMap(movementsOf);
  const place = (it: {
    shop: string;
    orderId: string | null;
    tenderId: string | null | undefined;
  }): string => `${it.shop}'s ${it.orderId} ${it.tenderId}`;
  const entries = ledger.entries.map((entry) => ({ ...entry, amount: BigInt(entry.amount) }));
  const ofOrders = entries.filter(({ book }) => book === 'paid' || book === 'refunded');
  yield* differences(
    told.map((it) => [`${it.book} on ${place(it)}`, it.amount, it.currency]),
    ofOrders.map((it) => [
      `${it.book} on ${place(it)}`,
      it.book === 'paid' ? it.amount : -it.amount,
      it.currency,
    ]),
  );
  yield* differences(
    told
      .filter(({ isExternal }) => isExternal)
      .map((it) => [
        `${it.shop}'s external book`,
        it.book === 'paid' ? -it.amount : it.amount,
        it.currency,
      ]),
    entries
      .filter(({ book }) => book === 'external')
      .map((it) => [`${it.shop}'s external book`, it.amount, it.currency]),
  );

  // A chargeback can pass the limit, as can a refund that we had not heard of. `checkOutside` sees to those.
  const excused = stories
    .filter(({ outside }) => outside.some(isTaken))
    .map((story) => place({ ...story, tenderId: cardOf(story)?.id }));
  for (const [tender, kept, currency] of totals(
    ofOrders.map((it) => [place(it), it.amount, it.currency]),
  ).values())
    if (kept < 0n && !excused.includes(tender))
      yield `${tender} gave back ${describe(-kept, currency)} more than it paid`;
}

function* checkAccounts({ stories, accounts, ledger }: Evidence): Generator<string> {
  const balances: Amounts = [
    ...accounts.map(({ id, issued, currency }) => [id, issued, currency] as const),
    ...payoutsOf(stories).map(
      ({ accountId, amount, currency }) => [accountId, -amount, currency] as const,
    ),
    ...stories
      .flatMap(movementsOf)
      .flatMap(
        ({ accountId, book, amount, currency }): Amounts =>
          accountId ? [[accountId, book === 'paid' ? -amount : amount, currency]] : [],
      ),
  ];
  const named = (what: string, amounts: Amounts): Amounts =>
    amounts.map(([id, amount, currency]) => [`${what} of ${id}`, amount, currency]);
  const booked = ledger.entries.flatMap(
    (it): Amounts => (it.accountId ? [[it.accountId, BigInt(it.amount), it.currency]] : []),
  );
  const stored: Amounts = ledger.accounts.map((it) => [it.id, BigInt(it.balance), it.currency]);
  for (const [id, balance, currency] of stored)
    if (balance < 0n) yield `${id} is ${describe(-balance, currency)} below zero`;
  yield* differences(named('the sum of entries', balances), named('the sum of entries', booked));
  yield* differences(named('the balance', balances), named('the balance', stored));
}
