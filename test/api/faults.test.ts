import { describe, expect, test } from 'vitest';
import { createActivities } from '../../activities/index.ts';
import { automaticCaptureId } from '../../core/workflows/contracts.ts';
import { Database } from '../../db/client/database.ts';
import { outboxSize } from '../../db/client/outbox.ts';
import { requestPayment } from '../../services/payments/request-payment.ts';
import { cableTo, gate } from '../support/server.ts';
import { card, from } from '../support/shop.ts';
import { stackForTest, useStack } from '../support/stack.ts';

const stack = useStack();

async function behindCable(shop, service) {
  const { databaseUrl, temporal } = stack.wiring;
  const port = service === 'Postgres' ? new URL(databaseUrl).port : temporal.address.split(':')[1];
  const cable = await cableTo(Number(port));
  const moved = (text) => text.replace(`:${port}`, `:${cable.port}`);
  const changes =
    service === 'Postgres'
      ? { databaseUrl: moved(databaseUrl) }
      : { temporal: { ...temporal, address: moved(temporal.address) } };
  return { cable, api: shop.via(await stack.startApi(changes)) };
}

test.each(['Postgres', 'Temporal'])(
  'with %s down: 503, nothing written, and the retry pays once',
  async (service) => {
    const shop = await stack.shop();
    const { cable, api } = await behindCable(shop, service);
    const orderId = await api.order();
    const pay = () =>
      api.post('/v1/payments', { orderId, tenders: [card()] }, { 'idempotency-key': 'k' });
    cable.pull();
    const { status, headers, body } = await pay();
    expect([status, headers.get('retry-after'), body.detail]).toEqual([
      503,
      '2',
      expect.stringContaining(service),
    ]);
    expect([(await api.get('/readyz')).status, (await api.get('/healthz')).status]).toEqual([
      503, 200,
    ]);
    expect((await shop.read('/v1/payments')).data).toEqual([]);
    cable.plug();
    await expect.poll(async () => (await pay()).body.state).toBe('captured');
    expect(await shop.processorBooks(orderId)).toEqual(['authorization 100.00', 'deposit 100.00']);
  },
);

test('reads, and the repeat of a finished request, do not need Temporal', async () => {
  const { cable, api } = await behindCable(await stack.shop(), 'Temporal');
  const request = [
    '/v1/payments',
    { orderId: await api.order(), tenders: [card()] },
    { 'idempotency-key': 'k' },
  ];
  const { body: payment } = await api.post(...request);
  cable.pull();
  expect([await api.read(`/v1/payments/${payment.id}`), (await api.post(...request)).body]).toEqual(
    [payment, payment],
  );
});

test('a payment whose API died between the commit and the start is started by the relay', async () => {
  const shop = await stack.shop();
  const request = {
    orderId: await shop.order(),
    tenders: [card()],
    capture: 'automatic',
    partial: false,
    metadata: {},
  };
  const send = () => Promise.reject(new Error('The process died.'));
  const dying = new Database({
    ...stack.parts,
    url: stack.wiring.databaseUrl,
    poolSize: 2,
    send: send,
  });
  const call = {
    ...stack.parts,
    isRepeat: async () => false,
    commit: (work) => dying.transaction(work),
  };
  const id = await requestPayment(call, shop.merchantId, request).finally(() => dying.close());
  await expect.poll(() => shop.paymentState({ id })).toBe('captured');
  await expect.poll(() => outboxSize(stack.parts.database)).toBe(0);
});

describe('a worker that died after its steps committed, and before Temporal heard of them', () => {
  const book = (steps, ref) => steps.bookCapture(ref, automaticCaptureId(ref));
  const hold = (steps, ref) => steps.holdOwnTenders(ref);
  test.each([
    ['the hold', [card()], [hold]],
    ['the hold and the capture', [card()], [hold, book]],
    ['both in one step', [], [(steps, ref) => steps.takeOwnTenders(ref)]],
    ['both in the step that would call a card', [card()], [(steps, ref) => steps.takeTenders(ref)]],
  ])('is followed by one that pays once (%s)', async (_, spare, done) => {
    const own = await stackForTest({ worker: false });
    const shop = await (await own.shop()).impatient();
    const steps = createActivities(() => own.parts);
    const gift = await shop.account('giftCard', '50');
    await steps.bookIssuedValue({ merchantId: shop.merchantId, id: gift.id });
    const payment = await shop.pay(await shop.order('20'), [from(gift), ...spare]);
    for (const step of done) await step(steps, { merchantId: shop.merchantId, id: payment.id });
    await own.startWorker();
    await own.workflow(`payment:${payment.id}`).result();
    expect([await shop.paymentState(payment), await shop.funds(gift)]).toEqual([
      'captured',
      { balance: '30.00', held: '0.00', available: '30.00' },
    ]);
  });

  const callByCall = async (steps, ref) => {
    const [tenderId] = await steps.holdOwnTenders(ref);
    await steps.authorizeCard(ref, tenderId);
    await steps.captureCard(ref, automaticCaptureId(ref), tenderId);
  };
  test.each([
    ['call by call', callByCall],
    ['in one step', (steps, ref) => steps.takeTenders(ref)],
  ])(
    'is followed by one that books a card that was captured %s, and does not charge it again',
    async (_, done) => {
      const own = await stackForTest({ worker: false });
      const shop = await (await own.shop()).impatient();
      const order = await shop.order('20');
      const payment = await shop.pay(order, [card()]);
      await done(
        createActivities(() => own.parts),
        { merchantId: shop.merchantId, id: payment.id },
      );
      await own.startWorker();
      await own.workflow(`payment:${payment.id}`).result();
      expect([await shop.paymentState(payment), await shop.processorBooks(order)]).toEqual([
        'captured',
        ['authorization 20.00', 'deposit 20.00'],
      ]);
    },
  );
});

test("a merchant's hanging endpoint takes only its share of the worker, and is told of everything later", async () => {
  const own = await stackForTest({ env: { TENDERFLOW_CALLS_PER_MERCHANT: '1' } });
  const [stuck, other, answered] = [await own.shop(), await own.shop(), gate()];
  const { requests } = await stuck.endpoint('result', () => answered.opened.then(() => 204), {
    timeoutSeconds: 60,
  });
  const gift = await stuck.account('giftCard', '11');
  // One more than the worker has slots.
  for (let made = 0; made < 11; made += 1) await stuck.pay(await stuck.order('1'), [from(gift)]);
  const { state } = await other.pay(await other.order());
  expect([state, requests.length]).toEqual(['captured', 1]);
  answered.open();
  await expect.poll(() => requests.length, { timeout: 50_000 }).toBe(11);
});
