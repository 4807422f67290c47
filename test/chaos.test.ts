import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { check } from '../bench/chaos/check/index.ts';
import { type Run, runChaos } from '../bench/chaos/run.ts';
import { Lifetime } from '../cli/lifetime.ts';

let run: Run;

beforeAll(async () => {
  const lifetime = new Lifetime();
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-chaos-'));
  lifetime.atEnd(() => rm(folder, { recursive: true, force: true }));
  // Before the hook's own time-out, which would leave the processes running.
  const timer = setTimeout(() => lifetime.end(), 240_000);
  try {
    const options = { seed: 1, operations: 60, kills: 4, clients: 12, patience: 120 };
    run = await runChaos(lifetime, folder, options);
  } finally {
    clearTimeout(timer);
    await lifetime.stopAll();
  }
}, 360_000);

test('a kill of each kind of process under load loses nothing', () => {
  expect(run.tallies.kills.counts).toEqual({ api: 1, worker: 1, temporal: 1, postgres: 1 });
  expect(Object.keys(run.tallies.operations.counts)).toEqual(
    expect.arrayContaining(['payment', 'capture', 'refund', 'appeasement', 'return']),
  );
  expect(Object.values(check(run.evidence)).flat()).toEqual([]);
});

const operation = ({ processor }, type) => processor.find((it) => it.type === type);
const refund = ({ stories }) => stories.flatMap((it) => it.refunds).find((it) => it.outcome);

test.each([
  ['a card is charged twice', 'processor', (it) => it.processor.push(operation(it, 'deposit'))],
  ['a card keeps a hold', 'leftovers', (it) => it.processor.push(operation(it, 'authorization'))],
  [
    'an account is a cent off',
    'ledger',
    ({ ledger: { accounts } }) =>
      Object.assign(accounts[0], { balance: String(BigInt(accounts[0].balance) + 1n) }),
  ],
  [
    'a capture is posted twice',
    'ledger',
    ({ ledger: { entries } }) => {
      const { postingId } = entries.find(({ book }) => book === 'paid');
      entries.push(...entries.filter((entry) => entry.postingId === postingId));
    },
  ],
  ['one key makes two refunds', 'requests', (it) => refund(it).ids.push('another')],
  [
    'a record appears that no client knows',
    'requests',
    ({ ledger }) => ledger.records.push({ id: 'stray', orderId: 'order-1', state: null }),
  ],
  [
    'a refund is not what was asked for',
    'outcomes',
    (it) => Object.assign(refund(it), { amount: refund(it).amount + 1n }),
  ],
  [
    'an event is lost',
    'events',
    (it) => {
      const lost = it.received.find(({ body }) => body.includes('payment.captured'));
      it.received = it.received.filter(({ id }) => id !== lost.id);
    },
  ],
  [
    'an event comes under a second id',
    'events',
    ({ received }) => {
      const repeated = received.find(({ body }) => body.includes('payment.captured'));
      received.push({ ...repeated, id: 'another' });
    },
  ],
])('the checker notices when %s', (_, name, tamper) => {
  const evidence = structuredClone(run.evidence);
  tamper(evidence);
  expect(check(evidence)[name].length).toBeGreaterThan(check(run.evidence)[name].length);
});
