import type { Evidence } from './evidence.ts';
import { type Amounts, differences } from './totals.ts';

const EFFECT_ON_HOLD: Record<string, bigint> = { authorization: 1n, deposit: -1n, reversal: -1n };

export function* checkLeftovers(evidence: Evidence): Generator<string> {
  const { stories, ledger, processor, unfinished } = evidence;
  yield* unfinished;
  const onCards: Amounts = processor.map(({ type, orderId, amountMinor }) => [
    `the hold on the cards of ${orderId}`,
    BigInt(amountMinor) * (EFFECT_ON_HOLD[type] ?? 0n),
  ]);
  const onAccounts: Amounts = ledger.accounts.map((it) => [
    `the hold on ${it.id}`,
    BigInt(it.held),
  ]);
  yield* differences([], [...onCards, ...onAccounts]);

  for (const { kind, orderId, message } of ledger.attention) {
    const tokens = stories.find((story) => story.orderId === orderId)?.tokens;
    if (kind !== 'refundFailed' || !tokens?.includes('tok_first_refund_fails'))
      yield `${orderId} needs an operator for ${kind}: ${message}`;
  }
}
