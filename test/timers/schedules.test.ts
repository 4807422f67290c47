import { describe, expect, test } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../core/time.ts';
import { refusal, succeeded } from '../support/client.ts';
import { card, from } from '../support/shop.ts';
import { stackForTest } from '../support/stack.ts';

/** The server's clock is shared, so each test has a server of its own. */
async function scene() {
  const stack = await stackForTest({ timeSkipping: true });
  return { stack, shop: await stack.shop() };
}

const firstEvent = async (shop) => (await shop.read('/v1/events?type=payment.captured')).data[0];
const attemptsOf = async (shop) => (await firstEvent(shop)).attempts.length;

describe('a result', () => {
  test('is attempted at 0, 30, 60, 90 and 120 minutes, then gets an attention item, and can be sent again', async () => {
    const { stack, shop } = await scene();
    let status = 503;
    // Each attempt takes time, which a schedule that drifts would add up.
    const { requests } = await shop.endpoint(
      'result',
      () => new Promise((resolve) => setTimeout(resolve, 700, status)),
    );
    await shop.paidOrder();
    await expect.poll(() => attemptsOf(shop)).toBe(1);
    await stack.skip(29 * MINUTE_MS);
    expect(await firstEvent(shop)).toMatchObject({ state: 'pending', attempts: [{ status: 503 }] });
    await stack.skip(5 * HOUR_MS);
    await expect.poll(async () => (await firstEvent(shop)).state).toBe('undelivered');
    const { id, attempts } = await firstEvent(shop);
    const offsets = attempts.map(({ at }) => Date.parse(at) - Date.parse(attempts[0].at));
    expect(offsets.map((ms) => Math.round(ms / 2000) / 30)).toEqual([0, 30, 60, 90, 120]);
    expect([requests.map(({ headers }) => headers['webhook-id']), await shop.attention()]).toEqual([
      Array(5).fill(id),
      ['eventUndelivered'],
    ]);
    status = 200;
    await succeeded(shop.post(`/v1/events/${id}/resend`));
    await expect
      .poll(async () => [(await firstEvent(shop)).state, await shop.attention()])
      .toEqual(['delivered', []]);
  });

  test('answered with 503, 503 and 200 is delivered by the third attempt, and not before', async () => {
    const { stack, shop } = await scene();
    const { requests } = await shop.endpoint('result', (_, count) => (count < 3 ? 503 : 200));
    await shop.paidOrder();
    await expect.poll(() => attemptsOf(shop)).toBe(1);
    await stack.skip(45 * MINUTE_MS);
    expect(await firstEvent(shop)).toMatchObject({
      state: 'pending',
      attempts: [{ number: 1 }, { number: 2 }],
    });
    await stack.skip(5 * HOUR_MS);
    const { id, state } = await firstEvent(shop);
    expect([state, requests.map(({ body }) => body.id)]).toEqual(['delivered', [id, id, id]]);
  });

  test('that is required and never arrives undoes the payment, less what has gone back', async () => {
    const { stack, shop } = await scene();
    await shop.endpoint('result', () => 500, { required: true });
    const gift = await shop.account('giftCard', '30');
    const { orderId, payment } = await shop.paidOrder('100', [from(gift), card()]);
    await shop.refund(orderId, '10');
    await expect.poll(() => attemptsOf(shop)).toBe(1);
    await stack.skip(119 * MINUTE_MS);
    expect(await shop.paymentState(payment)).toBe('captured');
    await stack.skip(2 * MINUTE_MS);
    // The 10 was goodwill, which the customer keeps.
    await expect
      .poll(() => shop.read(`/v1/orders/${orderId}`))
      .toMatchObject({ refunded: '100.00', due: '90.00' });
    expect([await shop.paymentState(payment), (await shop.funds(gift)).balance]).toEqual([
      'failed result_undelivered',
      '30.00',
    ]);
    expect((await shop.processorBooks(orderId)).slice(2)).toEqual(['return 10.00', 'return 60.00']);
  });
});

test('a postponed validation waits 24 hours, then refuses', async () => {
  const { stack, shop } = await scene();
  await shop.endpoint('validation', () => 202, { postponed: true });
  const [early, late] = [await shop.pay(await shop.order()), await shop.pay(await shop.order())];
  const approve = ({ validationId }) =>
    shop.post(`/v1/validations/${validationId}`, { approved: true });
  await stack.skip(DAY_MS - MINUTE_MS);
  await succeeded(approve(early));
  await expect.poll(() => shop.paymentState(early)).toBe('captured');
  expect(await shop.paymentState(late)).toBe('validating');
  await stack.skip(2 * MINUTE_MS);
  await expect.poll(() => shop.paymentState(late)).toBe('failed validation_expired');
  expect(await refusal(approve(late))).toBe('409 verdict_conflict approved');
});

test('an authorization expires after seven days, releasing only what is not captured', async () => {
  const { stack, shop } = await scene();
  const gift = await shop.account('giftCard', '60');
  const authorize = async () =>
    shop.pay(await shop.order(), [from(gift, '30'), card()], { capture: 'manual' });
  const [idle, used] = [await authorize(), await authorize()];
  await stack.skip(7 * DAY_MS - MINUTE_MS);
  await succeeded(shop.post(`/v1/payments/${used.id}/captures`, { amount: '40' }));
  expect(await shop.paymentState(idle)).toBe('authorized');
  await stack.skip(2 * MINUTE_MS);
  await expect
    .poll(() => Promise.all([idle, used].map((it) => shop.paymentState(it))))
    .toEqual(['canceled authorization_expired', 'captured authorization_expired']);
  expect(await shop.funds(gift)).toEqual({ balance: '30.00', held: '0.00', available: '30.00' });
  await expect
    .poll(() => shop.processorBooks(idle.orderId))
    .toEqual(['authorization 70.00', 'reversal 70.00']);
  await expect
    .poll(() => shop.processorBooks(used.orderId))
    .toEqual(['authorization 70.00', 'deposit 10.00', 'reversal 60.00']);
});

test('a customer who does not confirm within an hour gets the gift card back', async () => {
  const { stack, shop } = await scene();
  const gift = await shop.account('giftCard', '30');
  const payment = await shop.pay(await shop.order(), [from(gift), card('tok_redirect')]);
  await stack.skip(59 * MINUTE_MS);
  expect(await shop.paymentState(payment)).toBe('requiresAction');
  await stack.skip(2 * MINUTE_MS);
  await expect.poll(() => shop.paymentState(payment)).toBe('failed action_expired');
  expect((await shop.funds(gift)).available).toBe('30.00');
});

describe('a processor that does the work and never answers', () => {
  async function silentOn(silent) {
    const { stack, shop: patient } = await scene();
    const processor = await patient.meddleWithProcessor(({ type }, forward) =>
      forward().then((reply) => (silent.includes(type) ? 'drop' : reply)),
    );
    const gift = await patient.account('giftCard', '30');
    const shop = await patient.impatient();
    const payment = await shop.pay(await shop.order(), [from(gift), card()]);
    await expect.poll(() => processor.keysOf(silent[0]).length).toBeGreaterThan(0);
    return { stack, shop, processor, gift, payment };
  }

  test('an authorization: the payment fails, and the hold is reversed', async () => {
    const { stack, shop, gift, payment } = await silentOn(['authorization']);
    await stack.skip(MINUTE_MS);
    await expect.poll(() => shop.paymentState(payment)).toBe('failed processor_unavailable');
    expect([
      await shop.processorBooks(payment.orderId),
      (await shop.funds(gift)).available,
    ]).toEqual([['authorization 70.00', 'reversal 70.00'], '30.00']);
  });

  test('a reversal too: the payment still fails at once, and the reversal gets an attention item in the end', async () => {
    const { stack, shop, gift, payment } = await silentOn(['authorization', 'reversal']);
    await stack.skip(MINUTE_MS);
    expect([
      await shop.paymentState(payment),
      (await shop.funds(gift)).available,
      await shop.attention(),
    ]).toEqual(['failed processor_unavailable', '30.00', []]);
    await stack.skip(17 * HOUR_MS);
    await expect.poll(() => shop.attention()).toEqual(['outcomeUnknown']);
  });

  test('a capture: it is never called failed, and an event days later completes it', async () => {
    const { stack, shop, processor, payment } = await silentOn(['deposit']);
    await stack.skip(17 * HOUR_MS);
    await expect.poll(() => shop.attention()).toEqual(['outcomeUnknown']);
    const keys = processor.keysOf('deposit');
    await stack.skip(3 * DAY_MS);
    expect([await shop.paymentState(payment), new Set(keys).size]).toEqual(['processing', 1]);
    await succeeded(
      shop.processorEvent({ requestId: keys[0], status: 'ACCEPT', transactionId: 't' }),
    );
    await expect.poll(() => shop.paymentState(payment)).toBe('captured');
    expect([await shop.attention(), processor.keysOf('deposit')]).toEqual([[], keys]);
  });
});

test('an external refund gets an attention item after seven days, and stays reserved', async () => {
  const { stack, shop } = await scene();
  const orderId = await shop.order('100', { tenders: [{ type: 'cash', amount: '100' }] });
  const { body: refund } = await shop.refund(orderId, '40');
  await expect
    .poll(async () =>
      JSON.stringify(await stack.workflow(`refund:${refund.id}`).fetchHistory().catch(String)),
    )
    .toMatch(/TIMER_STARTED/);
  await stack.skip(7 * DAY_MS - MINUTE_MS);
  expect(await shop.attention()).toEqual([]);
  await stack.skip(2 * MINUTE_MS);
  await expect.poll(() => shop.attention()).toEqual(['refundOverdue']);
  expect(await shop.refundable(orderId)).toBe('60.00');
  await succeeded(shop.post(`/v1/refunds/${refund.id}/parts/${refund.parts[0].id}/cancel`));
  expect([await shop.attention(), await shop.refundable(orderId)]).toEqual([[], '100.00']);
});
