import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { readHiddenFaults } from '../bench/chaos/check/evidence.ts';
import { check } from '../bench/chaos/check/index.ts';
import { type Run, runChaos } from '../bench/chaos/run.ts';
import { lastSeen } from '../bench/chaos/story.ts';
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
    expect.arrayContaining([
      'payment',
      'capture',
      'refund',
      'appeasement',
      'return',
      'outside.refund',
      'dispute.open',
    ]),
  );
  expect(Object.values(check(run.evidence)).flat()).toEqual([]);
});

const operation = ({ processor }, type) => processor.find((it) => it.type === type);
const refund = ({ stories }) => stories.flatMap((it) => it.refunds).find((it) => it.outcome);

function failAll(evidence, code) {
  const kind = code === 'insufficient_funds' ? 'accountId' : 'processorId';
  evidence.stories = evidence.stories.filter((it) =>
    lastSeen(it)?.tenders.some((tender) => tender[kind]),
  );
  for (const story of evidence.stories) lastSeen(story).failure = { code };
}

test.for([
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
    'the processor is always given up on',
    'outcomes',
    (it) => failAll(it, 'processor_unavailable'),
    /given up on/,
  ],
  [
    'no account will pay',
    'outcomes',
    (it) => failAll(it, 'insufficient_funds'),
    /insufficient_funds, for no cause/,
  ],
  [
    'a chargeback is missing from the books',
    'processor',
    (it) => it.processor.push({ ...operation(it, 'deposit'), type: 'chargeback' }),
    /as in our ledger/,
  ],
  [
    'old news undoes the end of a dispute',
    'outside',
    ({ ledger }) => Object.assign(ledger.disputes[0], { state: 'open' }),
    /is open only in our books/,
  ],
  [
    'a refund ignores what we knew to be gone',
    'outside',
    ({ stories }) => {
      for (const story of stories)
        for (const { before } of [...story.refunds, ...story.appeasements])
          if (before) before.takenOutside = story.total;
    },
    /was granted when we knew/,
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
])('the checker notices when %s', ([, name, tamper, finding = /./]) => {
  const evidence = structuredClone(run.evidence);
  tamper(evidence);
  expect(check(evidence)[name]).toContainEqual(expect.stringMatching(finding));
});

test('a fault that a retry overcame is found in the log', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-logs-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const lines = ['connect ECONNREFUSED', 'deadlock detected'].map((message) =>
    JSON.stringify({ err: { message } }),
  );
  await writeFile(join(folder, 'worker-3.log'), lines.join('\n'));
  expect(await readHiddenFaults(folder)).toEqual(['deadlock detected']);
});
