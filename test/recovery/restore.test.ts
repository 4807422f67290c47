import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { Lifetime } from '../../cli/lifetime.ts';
import { wake } from '../../core/workflows/messages.ts';
import { migrate } from '../../db/schema/migrate.ts';
import { succeeded } from '../support/client.ts';
import { finished } from '../support/command.ts';
import { card } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { stackForTest } from '../support/stack.ts';
import { systemPostgres } from '../support/system-postgres.ts';
import { begin, STORIES } from './stories.ts';

async function installation() {
  const servers = new Lifetime();
  onTestFinished(() => servers.stopAll());
  const { url, run } = await systemPostgres(servers);
  await migrate(url);
  const stack = await stackForTest({ databaseUrl: url, worker: false });
  const { temporal, encryptionKey } = stack.wiring;
  let worker = new Lifetime();
  stack.lifetime.atEnd(() => worker.stopAll());
  return {
    stack,
    startWorker() {
      worker = new Lifetime();
      return stack.startWorker(worker);
    },
    stopWorker: () => worker.stopAll(),
    // The sandbox processor keeps its records beside ours, and a real one would not lose them.
    dump: () => run('pg_dump', '--format=custom', '--exclude-schema=sandbox', '--file=backup', url),
    async restore() {
      await run('psql', url, '-c', 'drop schema public cascade; create schema public');
      await run('pg_restore', '--exit-on-error', '--dbname', url, 'backup');
    },
    tenderflow: (...args) =>
      finished(args, {
        DATABASE_URL: url,
        TEMPORAL_ADDRESS: temporal.address,
        TENDERFLOW_TASK_QUEUE: temporal.taskQueue,
        TENDERFLOW_ENCRYPTION_KEY: encryptionKey,
        TENDERFLOW_ALLOWED_NETWORKS: '127.0.0.0/8',
      }),
  };
}

/** Each story once for every step before which the backup can be made, and once while it is being made. */
async function livesOf(shop) {
  const agent = await shop.staff('supervisor');
  const cuts = Object.entries(STORIES).flatMap(([name, { steps }]) =>
    [...steps.keys(), 'during'].map((cut) => ({ name, cut })),
  );
  return Promise.all(cuts.map(async (it) => ({ ...it, ...(await begin(shop, agent, it.name)) })));
}

const each = (lives, step) =>
  Promise.all(
    lives.map(async (life) => {
      try {
        await step(life);
      } catch (cause) {
        throw new Error(`${life.name}, backed up at ${life.cut}`, { cause });
      }
    }),
  );

test('52: after a restore under load, requests that are repeated move no money again', async () => {
  const { stack, tenderflow, ...system } = await installation();
  await system.startWorker();
  const [shop, unlisted] = [await stack.shop(), await stack.shop()];
  const processor = await shop.meddleWithProcessor((_, forward) => forward());
  await unlisted.tuneProcessor({ listsMovements: false });
  const lives = [
    ...(await livesOf(shop)),
    ...(await livesOf(unlisted)).filter(({ cut }) => cut === 0),
  ];

  const [once, abandoned, held] = [await shop.paidOrder(), await shop.order(), await shop.order()];
  const wallet = await shop.account('storeCredit', '9', { cashOut: true });
  const payOut = ({ id } = wallet, key = 'out') =>
    succeeded(
      shop.post(
        '/v1/payouts',
        { accountId: id, amount: 4, token: 'tok_ok' },
        { 'idempotency-key': key },
      ),
    );
  const issueAndPayOut = async () => {
    const terms = { type: 'storeCredit', currency: 'USD', amount: '7', cashOut: true };
    const account = await succeeded(shop.post('/v1/accounts', terms, { 'idempotency-key': 'new' }));
    return [(await payOut(account, 'out-of-new')).state, (await shop.funds(account)).balance];
  };
  const { customerId, sourceId } = await shop.savedCard();
  const terms = { kind: 'membership', sourceId, interval: 'month' };
  const plan = await succeeded(
    shop.post('/v1/plans', { ...terms, orderId: await shop.order('20', { customerId }) }),
  );
  const charges = async () => (await shop.read(`/v1/plans/${plan.id}`)).paid;
  await expect.poll(charges).toBe(1);
  await each(lives, ({ cut, take }) => take(0, cut === 'during' ? 0 : cut));
  await runSql(stack.parts.database, sql`update plans set next_at = now()`);

  const racing = each(lives, ({ cut, take }) => cut === 'during' && take(0));
  const restoredTo = new Date().toISOString();
  await system.dump();
  await Promise.all([racing, each(lives, ({ cut, take }) => cut !== 'during' && take(cut))]);
  await succeeded(shop.refund(once.orderId, '30'));
  await shop.pay(abandoned);
  const holding = await shop.pay(held, [card()], { capture: 'manual' });
  const numberOf = async ({ id }) =>
    Number(
      (await runSql(stack.parts.database, sql`select number from payouts where id = ${id}`))[0]
        .number,
    );
  const number = await numberOf(await payOut());
  expect(await issueAndPayOut()).toEqual(['succeeded', '3.00']);
  await stack.parts.temporal.send(wake('plan', { ...plan, merchantId: shop.merchantId }, 'due'));
  await expect.poll(charges).toBe(2);
  for (const { name, see, expected } of lives)
    await expect.poll(see, { message: `${name}, before the restore` }).toEqual(expected);

  const recover = (...more) => tenderflow('recover', '--restored-to', restoredTo, ...more);
  expect(await recover('--yes')).toMatchObject({
    code: 1,
    output: expect.stringContaining('A worker is running'),
  });
  await system.stopWorker();
  await system.restore();

  const planned = await recover();
  expect(planned.code, planned.output).toBe(0);
  expect(planned.output).toMatch(
    new RegExp(`no open row.*\\n(  .*\\n)*  payment:${holding.id}\\n`),
  );
  expect(planned.output).toMatch(new RegExp(`refund of 30.00 USD .*, order ${once.orderId}`));
  expect(planned.output).toMatch(
    new RegExp(`${abandoned} is forgotten here. The processor has: capture of 100.00 USD`),
  );
  expect(planned.output).toMatch(/payout:out_\w+ .* has: payout of 4.00 USD/);
  expect(planned.output).toMatch(
    new RegExp(
      `money moves again.*\\n(  .*\\n)*  refund:.* ${once.orderId} .* has: refund of 30.00 USD`,
    ),
  );
  expect(planned.output).toContain(`of ${unlisted.merchantId}`);
  expect([await shop.refundable(once.orderId), await shop.attention()]).toEqual(['100.00', []]);

  const done = await recover('--yes');
  expect(done.code, done.output).toBe(0);
  const again = await recover('--yes');
  expect(again.output).not.toMatch(/End these|Start these|Book what/);
  expect(await shop.refundable(once.orderId)).toBe('70.00');

  const sentBefore = processor.requests.length;
  await system.startWorker();
  await each(lives, ({ take }) => take(0));
  expect(await numberOf(await payOut())).toBeGreaterThan(number + 1000);
  for (const { name, cut, see, expected } of lives)
    await expect.poll(see, { message: `${name}, backed up at ${cut}` }).toEqual(expected);
  await expect.poll(charges).toBe(2);
  expect(await shop.processorBooks(`${plan.id}-2`)).toEqual([
    'authorization 20.00',
    'deposit 20.00',
  ]);
  expect(await issueAndPayOut()).toEqual(['succeeded', '3.00']);
  expect((await shop.funds(wallet)).balance).toBe('5.00');
  // A processor forgets its keys within a day, so none of this may rest on them.
  const moving = processor.requests
    .slice(sentBefore)
    .filter(({ path }) => /(deposit|return|payout)$/.test(path))
    .map(({ text }) => ({ text, ...lives.find(({ orderId }) => text.includes(`"${orderId}"`)) }));
  expect(moving.map(({ name, cut, text }) => `${name}, backed up at ${cut}: ${text}`)).toEqual([]);

  // What nobody has repeated stays before an operator.
  await expect
    .poll(async () =>
      (await shop.read('/v1/attention')).data
        .map(({ kind, orderId }) => `${kind} ${orderId}`)
        .sort(),
    )
    .toEqual([`requestForgotten ${abandoned}`, `requestForgotten ${held}`].sort());
  expect(await unlisted.attention()).toEqual([]);
}, 300_000);
