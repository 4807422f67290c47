import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { readHiddenFaults } from '../bench/chaos/check/evidence.ts';
import { checkGivingBack } from '../bench/chaos/check/giving-back.ts';
import { check } from '../bench/chaos/check/index.ts';
import { keptOf } from '../bench/chaos/check/movements.ts';
import { type Run, runChaos } from '../bench/chaos/run.ts';
import { lastSeen } from '../bench/chaos/story.ts';
import { Lifetime } from '../cli/lifetime.ts';
import { PROGRAM } from './support/command.ts';

let run: Run;

beforeAll(async () => {
  const lifetime = new Lifetime();
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-chaos-'));
  lifetime.atEnd(() => rm(folder, { recursive: true, force: true }));
  // Before the hook's own time-out, which would leave the processes running.
  const timer = setTimeout(() => lifetime.end(), 240_000);
  try {
    const options = {
      program: PROGRAM,
      seed: 1,
      operations: 60,
      kills: 4,
      losses: 1,
      clients: 12,
      patience: 120,
    };
    run = await runChaos(lifetime, folder, options);
  } finally {
    clearTimeout(timer);
    await lifetime.stopAll();
  }
}, 360_000);

test('a kill of each kind of process, and the loss of Temporal, under load lose nothing', () => {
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
      'payment.points',
      'order.edit',
      'order.cancel',
      'redirect',
      'verdict',
      'refund.external',
      'payout',
      'plan.charge',
      'checkout',
    ]),
  );
  expect(run.evidence.losses.map(({ leftOpen }) => leftOpen.length)).toEqual([8]);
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
    ({ ledger }) =>
      ledger.records.push({ id: 'stray', kind: 'refund', shop: 'boston', state: 'succeeded' }),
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
  [
    'an event goes to another merchant',
    'events',
    ({ received }) => {
      const event = received.find(
        ({ shop, body }) => shop === 'osaka' && body.includes('payment.captured'),
      );
      received.push({ ...event, shop: 'boston' });
    },
    /^boston heard payment.captured/,
  ],
  [
    'a payout is paid twice',
    'processor',
    ({ processor }) => processor.push(processor.find(({ orderId }) => orderId === null)),
    /^the payout/,
  ],
  [
    'a plan charges before its date',
    'outcomes',
    ({ stories }) =>
      Object.assign(stories.find((it) => it.plan && it.charges.length > 1).plan, { dates: 0 }),
    /charges on 1 dates/,
  ],
  [
    'a hold is unattended for over a minute',
    'forgotten',
    ({ looks }) =>
      looks.unshift(...[0, 30_000, 61_000].map((atMs) => ({ atMs, unattended: ['a hold'] }))),
    /^a hold had no workflow and no attention item for 61 seconds/,
  ],
  [
    'a canceled order keeps its money in silence',
    'forgotten',
    ({ stories }) =>
      stories
        .find((it) => it.edits.length === 0 && keptOf(it) > 0n)
        .edits.push({ cut: null, ids: [], refunds: [] }),
    /owes money, and no operator was told/,
  ],
  [
    'work that was open across the loss never ends',
    'forgotten',
    ({ losses, ledger }) => {
      const { id } = losses[0].leftOpen.find(({ kind }) => kind === 'authorization');
      ledger.records.find((it) => it.id === id).state = 'authorized';
    },
    /was open across a loss, and is authorized/,
  ],
  [
    'no dispute is ever open',
    'forgotten',
    ({ losses }) => losses[0].neverOpen.push('dispute'),
    /^no dispute could be left open/,
  ],
  ['a schedule does not come back', 'forgotten', ({ schedules }) => schedules.pop(), /is missing/],
])('the checker notices when %s', ([, name, tamper, finding = /./]) => {
  const evidence = structuredClone(run.evidence);
  tamper(evidence);
  expect(check(evidence)[name]).toContainEqual(expect.stringMatching(finding));
});

test.for([
  [531n, ['an appeasement that fits was refused: over the limit']],
  [532n, []],
])(
  'an order that has 531 left after a chargeback refuses %s on its gift card',
  ([amount, findings]) => {
    // 1,816 + 3,161 were paid, and 1,285 + 3,161 went back at the processor.
    const tenders = [
      { id: 'gift', type: 'giftCard', currency: 'JPY', captured: '1816' },
      { id: 'card', type: 'card', currency: 'JPY', captured: '3161' },
    ];
    const story = {
      ...{ orderId: 'order', currency: 'JPY', imported: [], charges: [], captures: [] },
      ...{ edits: [], refunds: [], returns: [] },
      payment: { outcome: { orderId: 'order', state: 'captured', tenders } },
      outside: [
        { action: 'refund', amount: 1285n, states: ['made'] },
        { action: 'dispute', amount: 3161n, states: ['open', 'lost'] },
      ],
      appeasements: [{ amount, tenderId: 'gift', refusal: 'over the limit' }],
    };
    expect([...checkGivingBack(story)]).toEqual(findings);
  },
);

test('a fault that a retry overcame is found in the log', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-logs-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const lines = ['connect ECONNREFUSED', 'deadlock detected'].map((message) =>
    JSON.stringify({ err: { message } }),
  );
  await writeFile(join(folder, 'worker-3.log'), lines.join('\n'));
  expect(await readHiddenFaults(folder)).toEqual(['deadlock detected']);
});
