import { expect, test } from 'vitest';
import { MINUTE_MS } from '../../core/time.ts';
import { freedomPayShop, praxisShop, yooMoneyShop } from '../dialects/merchants.ts';
import { stackForTest } from '../support/stack.ts';

const secret = 'key';

/** Skips from one attempt to the next. Returns the minutes at which they were made, and how it ended. */
async function runOut(dialect, answer, stepMinutes, count) {
  const stack = await stackForTest({ timeSkipping: true });
  const shop = await stack.shop();
  await shop.endpoint('result', answer, { dialect, secret });
  const payment = await shop.pay(await shop.order());
  const event = async () => (await shop.read('/v1/events?type=payment.captured')).data[0];
  for (let made = 1; made <= count; made++) {
    await expect.poll(async () => (await event()).attempts.length).toBe(made);
    await stack.skip(stepMinutes * MINUTE_MS);
  }
  await expect.poll(async () => (await event()).state).not.toBe('pending');
  const { attempts, state } = await event();
  const minutes = attempts.map(({ at }) =>
    Math.round((Date.parse(at) - Date.parse(attempts[0].at)) / MINUTE_MS),
  );
  return { shop, payment, state, minutes };
}

test('Freedom Pay tries every half hour for two hours, and the payment stands', async () => {
  const { shop, payment, state, minutes } = await runOut(
    'freedompay',
    freedomPayShop(secret, () => 503).answer,
    30,
    5,
  );
  expect([minutes, state, await shop.paymentState(payment)]).toEqual([
    [0, 30, 60, 90, 120],
    'undelivered',
    'captured',
  ]);
});

test('Freedom Pay does not honour a rejection on a later attempt', async () => {
  const { answer, seen } = freedomPayShop(secret, (_, count) =>
    count === 1 ? 503 : { pg_status: 'rejected' },
  );
  const { shop, payment, state } = await runOut('freedompay', answer, 30, 2);
  expect([seen.map((it) => it.pg_can_reject), state, await shop.paymentState(payment)]).toEqual([
    ['1', '0'],
    'delivered',
    'captured',
  ]);
});

test('YooMoney tries seven times in three hours, and then pays the money back', async () => {
  const { shop, payment, minutes } = await runOut(
    'yoomoney',
    yooMoneyShop(secret, () => 'code="200"').answer,
    30,
    7,
  );
  expect(minutes).toEqual([0, 30, 60, 90, 120, 150, 180]);
  await expect.poll(() => shop.processorBooks(payment.orderId)).toContain('return 100.00');
  expect(await shop.paymentState(payment)).toBe('failed result_undelivered');
});

test('Praxis tries every five minutes for an hour while the status is -1', async () => {
  const { minutes, state } = await runOut(
    'praxis',
    praxisShop(secret, () => ({ status: -1, description: 'Down' })).answer,
    5,
    13,
  );
  expect([minutes, state]).toEqual([
    [0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60],
    'undelivered',
  ]);
});
