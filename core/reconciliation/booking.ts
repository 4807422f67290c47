/** Whether a row that our books lack can be booked, and as what. */

import { Money } from '../money/money.ts';
import type { Movement } from '../processors/movement.ts';
import { required } from '../refusal.ts';
import { type Books, isPayment, isUndecided, MEANINGS } from './books.ts';
import type { Comparison, Item } from './compare.ts';

export interface Obstacle {
  reason: string;
  /** Set if the operator can remove it, and then book this same finding. */
  isTemporary?: boolean;
}

export function obstacleTo({ item, record }: Comparison, books: Books): Obstacle | undefined {
  const never = (reason: string): Obstacle => ({ reason });
  const notYet = (reason: string): Obstacle => ({ reason, isTemporary: true });
  const { of, undoes } = MEANINGS[item.type];
  const around = books.around(item);
  const payment = around.find(isPayment);
  const own = record?.type === of ? record : undefined;
  const undecided = around.find((it) => it.type === of && isUndecided(it));

  if (item.type === 'unknown') return never(`The row type "${item.name}" is not known.`);
  if (item.type === 'captureReversal') return never('The processor took this back from a capture.');
  if (item.isInstalment) return never('These are instalments. Other files may hold the rest.');
  if (own && !own.amount.equals(item.amount)) return never('The amounts differ.');
  if (record?.type === 'refund' && !own)
    return never('The file and our books give it different types.');
  if (!payment) return never('It names no payment of ours.');
  if (!record && books.hasOwnReference(item) && books.namedBy(item).length > 0)
    return never('Another row has this reference.');
  if (!payment.amount.isIn(item.amount.currency))
    return never(`The customer paid in ${payment.amount.currency.code}.`);
  if (item.amount.isZero()) return never('It moved no money.');
  if (item.obstacle) return never(item.obstacle);
  if (undecided)
    return notYet(
      `It may be our own ${of} ${undecided.id}, whose outcome is unknown. Wait for that, or settle its attention item.`,
    );
  if (item.type === 'capture' && around.some(({ type }) => type === 'capture' || type === 'import'))
    return never('We have a capture of this payment already.');
  if (undoes && !own)
    return notYet(`Book the ${of === 'dispute' ? 'chargeback' : 'refund'} that it undoes first.`);
  if (item.type === 'chargeback' && !own && isChargedBackAlready(item, books))
    return notYet(
      'The payment is charged back already, under another reference. If that was reversed, book the reversal first.',
    );
  return undefined;
}

/** An event may have named the same dispute otherwise, and a bank takes back no more than was paid. */
function isChargedBackAlready(item: Item, books: Books): boolean {
  const sum = (types: string[], states: string[]): Money =>
    Money.sumIn(
      books
        .around(item)
        .filter(({ type, state }) => types.includes(type) && states.includes(state))
        .map(({ amount }) => amount),
      item.amount.currency,
    );
  const disputed = sum(['dispute'], ['open', 'lost']);
  const paid = sum(['capture', 'import'], ['approved']);
  return disputed.isPositive() && disputed.plus(item.amount).exceeds(paid);
}

/** For a comparison that has no obstacle. */
export function movementOf(
  { item, record }: Comparison,
  books: Books,
  { standIn, occurredAt }: { standIn: string; occurredAt: Date },
): Movement {
  const { type, amount } = item;
  const payment = required(
    [books.anchorOf(item), ...books.around(item)].find((it) => it && isPayment(it)),
    'payment',
  );
  const known = record?.type === MEANINGS[type].of ? record.reference : null;
  const given = type === 'capture' || books.hasOwnReference(item) ? item.reference : null;
  const fact = {
    reference: known ?? given ?? standIn,
    authorization: { key: payment.id, reference: payment.reference ?? undefined },
    amount,
    occurredAt,
  };
  if (type === 'capture') return { ...fact, type };
  if (type === 'refund') return { ...fact, type, isUndated: true };
  if (type === 'refundFailure') return { ...fact, type: 'refund', failureCode: 'refund_failed' };
  return {
    ...fact,
    type: 'dispute',
    state: type === 'chargeback' ? 'open' : 'won',
    answered: false,
    reason: null,
    respondBy: null,
    url: null,
  };
}
