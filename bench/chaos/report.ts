import { dollars, sum } from './cents.ts';
import type { Run } from './run.ts';
import { lastSeen } from './story.ts';
import { Tally } from './tally.ts';

const SHOWN = 5;

export function report({ evidence, tallies }: Run, findings: Record<string, string[]>): string {
  const { stories, ledger, processor, received } = evidence;
  const payments = new Tally();
  for (const payment of stories.flatMap((story) => lastSeen(story) ?? []))
    payments.add(payment.failure?.code ?? payment.state);
  const booked = (name: string): bigint =>
    sum(ledger.entries, ({ book, amount }) => (book === name ? BigInt(amount) : 0n));
  const row = (name: string, text: string): string => `${name.padEnd(17)}${text}`;
  return [
    ...Object.entries({ ...tallies, payments }).map(([name, tally]) =>
      row(name, `${tally.total}: ${tally}`),
    ),
    row('money', `${dollars(booked('paid'))} paid, ${dollars(-booked('refunded'))} given back`),
    row(
      'compared',
      `${ledger.entries.length} ledger entries, ${processor.length} processor operations, ` +
        `${new Set(received.map(({ id }) => id)).size} events in ${received.length} deliveries`,
    ),
    '',
    ...Object.entries(findings).flatMap(([name, found]) => [
      row(name, found.length === 0 ? 'ok' : `FAILED: ${found.length}`),
      ...found.slice(0, SHOWN).map((finding) => `  ${finding}`),
    ]),
  ].join('\n');
}
