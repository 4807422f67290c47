/** The money that must have moved, if all that the clients were told is true, and by what was done at the processor. */
import { cents, dollars, sum } from '../cents.ts';
import { cardOf, isTaken, type Line, lastSeen, type Story } from '../story.ts';

export interface Movement {
  book: 'paid' | 'refunded';
  orderId: string;
  tenderId: string;
  /** Where it came from or went to. Null is a card. */
  accountId: string | null;
  amount: bigint;
}

export function movementsOf(story: Story): Movement[] {
  const payment = lastSeen(story);
  const tenders = payment?.tenders ?? [];
  const movements: Movement[] = [];
  function add(
    book: Movement['book'],
    tenderId: string,
    accountId: string | null,
    amount: string,
  ): void {
    movements.push({ book, orderId: story.orderId, tenderId, accountId, amount: cents(amount) });
  }
  const paidLines = (lines: Line[] = []): Line[] => lines.filter((it) => it.state === 'COMPLETE');

  for (const { id, accountId, captured } of tenders) {
    add('paid', id, accountId, captured);
    // All or nothing: what a failed payment took, it has to give back.
    if (payment?.state === 'failed') add('refunded', id, accountId, captured);
  }
  for (const part of story.refunds.flatMap(({ outcome }) => outcome?.parts ?? []))
    if (part.state === 'succeeded') add('refunded', part.tenderId, part.accountId, part.amount);
  for (const { outcome, accountId } of story.appeasements)
    for (const line of paidLines(outcome?.appeasementRefunds))
      add('refunded', line.paymentGroupId, accountId, line.amount);
  for (const steps of story.returns)
    for (const { paymentGroupId, amount } of paidLines(steps.at(-1)?.outcome?.refundMethodList)) {
      const tender = tenders.find(({ id }) => id === paymentGroupId);
      add('refunded', paymentGroupId, tender?.accountId ?? null, amount);
    }
  for (const { amount } of story.outside.filter(isTaken))
    add('refunded', cardOf(story)?.id ?? '', null, dollars(amount));
  return movements;
}

/** Of one tender, or of the whole order. */
export function keptOf(story: Story, tenderId?: string): bigint {
  return sum(
    movementsOf(story).filter((it) => !tenderId || it.tenderId === tenderId),
    ({ book, amount }) => (book === 'paid' ? amount : -amount),
  );
}
