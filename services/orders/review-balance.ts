import type { AttentionItem } from '../../core/attention/attention-item.ts';
import { describeAll, Money } from '../../core/money/money.ts';
import { type Balance, balanceOf } from '../../core/orders/balance.ts';
import { ceilingsOf } from '../../core/orders/ceilings.ts';
import { ofStartedReturns, type Standing } from '../../core/orders/standing.ts';
import { hasNothingToCapture } from '../../core/payments/capture.ts';
import { withNothingAside } from '../../core/recovery/forgotten.ts';
import type { Ref } from '../../core/ref.ts';
import { stillOwed } from '../../core/refunds/plan.ts';
import { partInState } from '../../core/refunds/refund.ts';
import { hasStarted } from '../../core/returns/return.ts';
import { stateAfterStart, withSetOff } from '../../core/returns/start.ts';
import { resolveAttentionItems, setOwed, standingItemsOfOrder } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { setCeiling } from '../../db/payments/payments.ts';
import { updatePart } from '../../db/refunds/refunds.ts';
import { saveReturn } from '../../db/returns/returns.ts';
import { keepAttentionItem } from '../attention/keep-attention-item.ts';
import { requestCancel } from '../payments/cancel-payment.ts';
import { countOutsideRefunds, mayHaveOutsideRefunds } from '../refunds/count-outside-refunds.ts';

/**
 * Brings everything that follows from an order's balance in line with it. Whatever changes the price,
 * or what is kept, ends by calling this under the order's lock. It moves no money.
 */
export async function reviewBalance(tx: Tx, order: Ref): Promise<void> {
  await reviewStanding(tx, await loadStanding(tx, await getOrder(tx, order)));
}

/** The same, for a caller who has all that has happened at hand. */
export async function reviewStanding(tx: Tx, given: Standing): Promise<void> {
  const whole = given.setAside ? withNothingAside(given) : given;
  const standing = mayHaveOutsideRefunds(whole) ? await countOutsideRefunds(tx, whole) : whole;
  const balance = balanceOf(standing);
  await limitCaptures(tx, standing, balance);
  await dropPartsMadeGood(tx, standing, balance);
  for (const stored of standing.returns.filter(hasStarted)) {
    const state = stateAfterStart(standing, balance, stored);
    const next = withSetOff(balance, stored);
    if (state !== stored.state || next !== stored) await saveReturn(tx, { ...next, state });
  }
  await flagDebts(tx, standing, balance);
}

/** Leaves returns and their refunds as the earlier release stored them. */
export async function reviewAfterUpgrade(tx: Tx, standing: Standing): Promise<void> {
  const balance = balanceOf(standing);
  await limitCaptures(tx, standing, balance);
  await flagDebts(tx, standing, balance);
}

async function limitCaptures(tx: Tx, standing: Standing, balance: Balance): Promise<void> {
  const ceilings = ceilingsOf(standing, balance);
  for (const payment of standing.payments) {
    const ceiling = ceilings.get(payment.id);
    if (ceiling || (ceiling === null && payment.ceiling)) await setCeiling(tx, payment, ceiling);
    // Until the order has shipped, a line can still be put back.
    const hasShipped = standing.order.state === 'fulfilled' || standing.order.state === 'closed';
    if (ceiling && hasShipped && hasNothingToCapture({ ...payment, ceiling }))
      await requestCancel(tx, payment);
  }
}

/** A failed part can be retried, and so must go once something else has paid what it was to pay. */
async function dropPartsMadeGood(tx: Tx, { refunds }: Standing, balance: Balance): Promise<void> {
  for (const refund of refunds) {
    for (const part of refund.parts) {
      if (part.state !== 'failed' || stillOwed(balance, refund, part) !== 'not') continue;
      await updatePart(tx, refund, partInState(part, 'canceled'));
      await resolveAttentionItems(tx, { merchantId: refund.merchantId, id: part.id });
    }
  }
}

async function flagDebts(tx: Tx, standing: Standing, balance: Balance): Promise<void> {
  const { order, limit, refunds, returns } = standing;
  const { merchantId, id: orderId } = order;
  const items = await standingItemsOfOrder(tx, order);
  const flag = (
    kind: AttentionItem['kind'],
    subjectId: string,
    amounts: Money[],
    what: string,
  ): Promise<void> =>
    keepAttentionItem(
      tx,
      // Settling a debt ends it, so the same amount again is another debt.
      items.filter((it) => it.kind === kind && (kind !== 'moneyOwed' || !it.resolvedAt)),
      { merchantId, kind, subjectId, orderId },
      amounts.length > 0 ? `${describeAll(amounts)} ${what}` : undefined,
    );
  await flag('moneyOwed', orderId, balance.toRepay, 'is owed to the customer.');
  if (balance.toRepay.length > 0) await setOwed(tx, order, balance.toRepay);

  const outside = refunds.findLast(({ origin }) => origin === 'processor');
  if (outside)
    await flag(
      'limitPassed',
      `${outside.id}/limit`,
      limit.overdrawn(),
      'more has gone back than was paid.',
    );

  const first = returns.find(hasStarted);
  if (!first) return;
  const charged = Money.sumsOf(ofStartedReturns({ returns }, 'adjustment'));
  const shortfall = charged
    .map(({ currency }) => balance.uncharged(currency).negated())
    .filter((amount) => amount.isPositive());
  await flag(
    'returnShortfall',
    first.id,
    shortfall,
    'was taken off a return for an appeasement, refund or chargeback that did not stand.',
  );
}
