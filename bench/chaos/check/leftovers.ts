import { cardOf, holdChange, mayRefuseRefunds, type Story } from '../story.ts';
import type { Evidence } from './evidence.ts';
import { isOwing, keptOf } from './movements.ts';
import { type Amounts, differences } from './totals.ts';

const EFFECT_ON_HOLD: Record<string, bigint> = { authorization: 1n, deposit: -1n, reversal: -1n };

export function* checkLeftovers(evidence: Evidence): Generator<string> {
  const { stories, ledger, processor, unfinished } = evidence;
  yield* unfinished;
  const onCards: Amounts = processor.map(({ type, orderId, amountMinor, currency }) => [
    `the hold on the cards of ${orderId}`,
    BigInt(amountMinor) * (EFFECT_ON_HOLD[type] ?? 0n),
    currency,
  ]);
  const onAccounts: Amounts = ledger.accounts.map((it) => [
    `the hold on ${it.id}`,
    BigInt(it.held),
    it.currency,
  ]);
  yield* differences([], [...onCards, ...onAccounts]);

  for (const { kind, orderId, message } of ledger.attention) {
    const story = stories.find((it) => it.orderId === orderId);
    if (!story || !hasCause(story, kind))
      yield `${orderId} needs an operator for ${kind}: ${message}`;
  }
}

function hasCause(story: Story, kind: string): boolean {
  if (kind === 'limitPassed') return keptOf(story, { tenderId: cardOf(story)?.id }) < 0n;
  if (kind === 'capturedAtProcessor') return holdChange(story)?.action === 'capture';
  if (kind === 'moneyOwed') return isOwing(story);
  if (kind === 'billingFailed') return story.plan?.outcome?.state === 'failed';
  return kind === 'refundFailed' && mayRefuseRefunds(story);
}
