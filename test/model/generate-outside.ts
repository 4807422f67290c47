/** What can happen next at the processor. It keeps the processor's rules, and knows nothing of the order's. */
import type { Dice } from './dice.ts';
import type { DisputeState, News, Step, StepOf } from './life.ts';
import type { Shop } from './shop.ts';

type Choice = [weight: number, step: () => Step];

/** A state that is there twice is twice as likely. */
const NEXT_STATES: Record<DisputeState, StepOf<'decide'>['state'][]> = {
  inquiry: ['closed', 'open', 'open', 'lost'],
  open: ['won', 'won', 'lost'],
  lost: ['won'],
  closed: [],
  won: [],
};

export function outsideSteps(dice: Dice, shop: Shop): Choice[] {
  const { cards, holds, disputes, refunds, otherUnit, last } = shop;
  const news = (): News => dice.pick(['told', 'told', 'told', 'missed', 'toldTwice']);
  const choice = <Item>(weight: number, among: Item[], step: (item: Item) => Step): Choice => [
    among.length > 0 ? weight : 0,
    () => step(dice.pick(among)),
  ];
  /** All or a part of what a card has room for. */
  const onCard = (
    weight: number,
    name: 'dashboardRefund' | 'dashboardCapture' | 'inquiry' | 'chargeback',
    room: (payment: number, paid: bigint) => bigint,
  ): Choice =>
    choice(
      weight,
      [...cards].filter(([payment, { paid }]) => room(payment, paid) > 0n),
      ([payment, { paid }]) => {
        const all = room(payment, paid);
        const amount = dice.pick([all, dice.between(1n, all), dice.between(1n, all / 3n)]);
        return { do: name, payment, amount, news: news() };
      },
    );

  const held = (payment: number): bigint => {
    const hold = holds.get(payment);
    return hold?.amount.over(hold.side === 'other' ? otherUnit : 1n).whole() ?? 0n;
  };
  // A bank takes no notice of refunds.
  const undisputed = (payment: number, paid: bigint): bigint =>
    [...disputes.values()]
      .filter((it) => it.payment === payment && it.state !== 'won' && it.state !== 'closed')
      .reduce((left, { amount }) => left - amount, paid);
  const holding = [...cards.keys()].filter((payment) => holds.has(payment));
  const undecided = [...disputes].filter(([, { state }]) => NEXT_STATES[state].length > 0);

  return [
    onCard(2, 'dashboardRefund', (payment, paid) => paid - (last.backOf[payment] ?? 0n)),
    onCard(1, 'inquiry', undisputed),
    onCard(4, 'chargeback', undisputed),
    onCard(6, 'dashboardCapture', held),
    choice(1, holding, (payment) => ({ do: 'dashboardCancel', payment, news: news() })),
    choice(
      2,
      holding.filter((payment) => cards.get(payment)?.paid === 0n),
      (payment) => ({ do: 'lapse', payment, news: news() }),
    ),
    choice(
      3,
      [...refunds].filter(
        ([, { kind, entry }]) => kind === 'dashboard' && entry.amount.exceeds(0n),
      ),
      ([refund]) => ({ do: 'dashboardRefundFails', refund, news: news() }),
    ),
    choice(
      undecided.some(([, { state }]) => state !== 'lost') ? 8 : 1,
      undecided,
      ([dispute, { state }]) => ({
        do: 'decide',
        dispute,
        state: dice.pick(NEXT_STATES[state]),
        news: news(),
      }),
    ),
  ];
}
