import { setTimeout } from 'node:timers/promises';
import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { deliver } from '../../core/workflows/messages.ts';
import { insertionOf, outboxSize } from '../../db/client/outbox.ts';
import { succeeded } from '../support/client.ts';
import { card, from } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack({ env: { TENDERFLOW_SWEEP_SECONDS: '1' } });

/** The steps that ran as regular activities. */
async function activitiesOf(workflowId) {
  await stack.workflow(workflowId).result();
  const { events } = await stack.workflow(workflowId).fetchHistory();
  return events.flatMap((it) => it.activityTaskScheduledEventAttributes?.activityType.name ?? []);
}

describe('a payment whose one step meets trouble goes on call by call', () => {
  test.each([
    // The first card's authorization is call 1, the second's 2, and their captures 3 and 4.
    [1, ['authorizeCard']],
    [2, ['authorizeCard']],
    [3, ['captureCard']],
    [4, ['captureCard']],
  ])('when the reply to call %i is lost, that call alone is repeated', async (lost, repeated) => {
    const shop = await stack.shop();
    let calls = 0;
    const { requests } = await shop.meddleWithProcessor(async (_, forward) => {
      const reply = await forward();
      return ++calls === lost ? 'drop' : reply;
    });
    const gift = await shop.account('giftCard', '10');
    const { orderId, payment } = await shop.paidOrder('100', [
      from(gift),
      card('tok_ok', '30'),
      card(),
    ]);
    const keys = requests.map(({ body }) => body.requestId);
    expect([keys.length, new Set(keys).size, keys[lost]]).toEqual([5, 4, keys[lost - 1]]);
    expect(await shop.processorBooks(orderId)).toEqual([
      'authorization 30.00',
      'authorization 60.00',
      'deposit 30.00',
      'deposit 60.00',
    ]);
    expect([(await shop.funds(gift)).balance, await activitiesOf(`payment:${payment.id}`)]).toEqual(
      ['0.00', repeated],
    );
  });
});

test('a gift card that leaves the card nothing is taken without a hold', async () => {
  const shop = await stack.shop();
  const gift = await shop.account('giftCard', '50');
  const { orderId } = await shop.paidOrder('20', [from(gift), card()]);
  const holds = await runSql(
    stack.parts.database,
    sql`select from holds where order_id = ${orderId}`,
  );
  expect([holds, await shop.processorBooks(orderId), (await shop.funds(gift)).balance]).toEqual([
    [],
    [],
    '30.00',
  ]);
});

test('a refund to a card takes one step', async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder('100');
  const { id, state } = await succeeded(shop.refund(orderId, '40'));
  await stack.workflow(`refund:${id}`).result();
  const { events } = await stack.workflow(`refund:${id}`).fetchHistory();
  const steps = events.filter(
    (it) => it.markerRecordedEventAttributes?.markerName === 'core_local_activity',
  );
  expect([state, steps.length, await shop.refundable(orderId)]).toEqual(['succeeded', 1, '60.00']);
});

describe("an event's first attempt", () => {
  async function told(answer, settings) {
    const shop = await stack.shop();
    const { requests } = await shop.endpoint('result', answer, settings);
    await shop.paidOrder('10');
    const event = async () => (await shop.read('/v1/events')).data[0];
    const { id } = await event();
    const hasWorkflow = () =>
      stack
        .workflow(`delivery:${id}:1`)
        .describe()
        .then(
          () => true,
          () => false,
        );
    return { shop, id, requests, hasWorkflow, state: async () => (await event()).state };
  }

  test('needs no workflow, and is not repeated while it outlasts the relay and the sweep', async () => {
    const { requests, hasWorkflow, state } = await told(() => setTimeout(5500, 204), {
      timeoutSeconds: 30,
    });
    await expect.poll(state).toBe('delivered');
    await expect.poll(() => outboxSize(stack.parts.database)).toBe(0);
    expect([requests.length, await hasWorkflow()]).toEqual([1, false]);
  });

  test('leaves the later ones to a workflow', async () => {
    const { requests, hasWorkflow, state } = await told(() => 503, { scheduleSeconds: [0, 1, 2] });
    await expect.poll(state).toBe('undelivered');
    expect([requests.length, await hasWorkflow()]).toEqual([3, true]);
  });

  test('counts, when the process that made it died before it could start the workflow', async () => {
    const { shop, id, requests, hasWorkflow, state } = await told(() => 503, {
      scheduleSeconds: [0, 3600],
    });
    await expect.poll(hasWorkflow).toBe(true);
    // The same event's second round stands in: its first attempt is logged, and its message is still stored.
    const { database } = stack.parts;
    const input = { merchantId: shop.merchantId, id, round: 2, scheduleMs: [0, 1] };
    await database.transaction(async (tx) => {
      await runSql(tx, sql`update events set round = 2 where id = ${id}`);
      await runSql(tx, sql`update calls set round = 2 where subject_id = ${id}`);
      await insertionOf(
        tx,
        [deliver(input, { orderId: null, subjectId: id })],
        new Date(0),
      ).execute();
    });
    await expect.poll(state).toBe('undelivered');
    expect(requests.length).toBe(2);
  });
});
