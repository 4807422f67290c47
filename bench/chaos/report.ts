import { decimal, sum } from './amounts.ts';
import { spellsOf } from './check/forgotten.ts';
import type { Run } from './run.ts';
import { paymentsOf } from './story.ts';
import { Tally } from './tally.ts';

const SHOWN = 5;

export function report({ evidence, tallies }: Run, findings: Record<string, string[]>): string {
  const { stories, ledger, processor, received, looks, losses } = evidence;
  const payments = new Tally();
  for (const payment of stories.flatMap(paymentsOf))
    payments.add(payment.failure?.code ?? payment.state);
  const booked = (book: string, currency: string): bigint =>
    sum(ledger.entries, (it) =>
      it.book === book && it.currency === currency ? BigInt(it.amount) : 0n,
    );
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;
  const longestMs = spellsOf(looks).reduce((most, { ms }) => Math.max(most, ms), 0);
  const row = (name: string, text: string): string => `${name.padEnd(17)}${text}`;
  return [
    ...Object.entries({ ...tallies, payments }).map(([name, tally]) =>
      row(name, `${tally.total}: ${tally}`),
    ),
    ...[...new Set(ledger.entries.map(({ currency }) => currency))]
      .sort()
      .map((code) =>
        row(
          code,
          `${decimal(booked('paid', code), code)} paid, ${decimal(-booked('refunded', code), code)} given back`,
        ),
      ),
    ...losses.map(({ leftOpen, waitedMs }) =>
      row(
        'loss',
        `${leftOpen.length} records left open, whose workflows were awaited for ${seconds(waitedMs)}`,
      ),
    ),
    row(
      'watched',
      `${looks.length} looks; the longest that anything was unattended: ${seconds(longestMs)}`,
    ),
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
