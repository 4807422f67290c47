/** The money that must have moved, if all that the clients were told is true, and by what was done at the processor. */
import { minor, sum } from '../amounts.ts';
import type { Line, Tender } from '../answers.ts';
import {
  capturedOf,
  cardOf,
  isTaken,
  paymentsOf,
  priceOf,
  refundsOf,
  type Story,
  tendersOf,
} from '../story.ts';

export interface Movement {
  book: 'paid' | 'refunded';
  shop: string;
  orderId: string;
  tenderId: string;
  /** Where it came from or went to. Null is a card, or else the shop's own system. */
  accountId: string | null;
  isExternal: boolean;
  amount: bigint;
  currency: string;
}

/** Of orders, so without payouts. */
export function movementsOf(story: Story): Movement[] {
  const movements: Movement[] = [];
  function add(
    book: Movement['book'],
    tender: Tender,
    amount: bigint,
    differing: Partial<Movement> = {},
  ): void {
    const { id: tenderId, accountId, currency } = tender;
    const [{ shop, orderId }, isExternal] = [story, story.imported.includes(tender)];
    movements.push({
      book,
      shop,
      orderId,
      tenderId,
      accountId,
      isExternal,
      amount,
      currency,
      ...differing,
    });
  }
  function addLines(lines: Line[] = [], differing?: Partial<Movement>): void {
    for (const line of lines.filter(({ state }) => state === 'COMPLETE')) {
      const tender = tenderOf(story, line.paymentGroupId);
      add('refunded', tender, minor(line.amount, tender.currency), differing);
    }
  }

  for (const tender of story.imported) add('paid', tender, capturedOf(tender));
  // A membership's later charges are for orders of their own.
  for (const { orderId, state, tenders } of paymentsOf(story))
    for (const tender of tenders) {
      add('paid', tender, capturedOf(tender), { orderId });
      // All or nothing: what a failed payment took, it has to give back.
      if (state === 'failed') add('refunded', tender, capturedOf(tender), { orderId });
    }
  for (const { state, tenderId, amount, currency } of refundsOf(story).flatMap(
    ({ parts }) => parts,
  ))
    if (state === 'succeeded')
      add('refunded', tenderOf(story, tenderId), minor(amount, currency), { currency });
  for (const { outcome, accountId } of story.appeasements)
    addLines(outcome?.appeasementRefunds, { accountId });
  for (const steps of story.returns) addLines(steps.at(-1)?.outcome?.refundMethodList);
  for (const { amount } of story.outside.filter(isTaken))
    add('refunded', tenderOf(story, cardOf(story)?.id), amount);
  return movements;
}

/** One that the order does not have stands as a card that paid nothing, which the other checks will not like. */
export function tenderOf(story: Story, id = 'no card'): Tender {
  const stranger = {
    id,
    type: 'card',
    accountId: null,
    processorId: null,
    currency: story.currency,
    captured: '0',
  };
  return tendersOf(story).find((tender) => tender.id === id) ?? stranger;
}

/** Of one tender, or of the order in one currency. */
export function keptOf(
  story: Story,
  of: { tenderId: string | undefined } | { currency: string } = story,
): bigint {
  const counts = (it: Movement): boolean =>
    'tenderId' in of
      ? it.tenderId === of.tenderId
      : it.currency === of.currency && it.orderId === story.orderId;
  return sum(movementsOf(story).filter(counts), ({ book, amount }) =>
    book === 'paid' ? amount : -amount,
  );
}

/** Whether the order keeps more than its total, or anything at all once it is canceled. */
export function isOwing(story: Story): boolean {
  if (!story.edits.some(({ cut }) => cut === null)) return keptOf(story) > priceOf(story);
  return tendersOf(story).some(({ currency }) => keptOf(story, { currency }) > 0n);
}

/** Those that succeeded. */
export function payoutsOf(
  stories: Story[],
): { reference: string; accountId: string; amount: bigint; currency: string }[] {
  return stories.flatMap(({ payout, currency }) =>
    payout?.outcome?.state === 'succeeded'
      ? {
          reference: String(payout.outcome.reference),
          accountId: payout.accountId,
          amount: payout.amount,
          currency,
        }
      : [],
  );
}
