import { expect, test } from 'vitest';
import { succeeded } from '../support/client.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

const FAULTS = {
  'a refusal': ({ requestId }) => ({
    body: { requestId, status: 'REJECT', reasonCode: 'DECLINED' },
  }),
  'an error before the work': () => 503,
  'a lost reply': (_, forward) => forward().then(() => 'drop'),
};

/** A gift card and two cards make four calls. If the last capture is refused, two more undo the rest. */
const CASES = Object.keys(FAULTS).flatMap((fault) => [
  ...[1, 2, 3, 4].map((step) => [fault, step, 'tok_ok']),
  ...[5, 6].map((step) => [fault, step, 'tok_capture_fails']),
]);

test.each(CASES)(
  "with %s at call %s of a three-tender payment, our books equal the sandbox's",
  async (fault, step, token) => {
    const shop = await stack.shop();
    let calls = 0;
    await shop.meddleWithProcessor((request, forward) =>
      request.type !== 'movements' && ++calls === step
        ? FAULTS[fault](request, forward)
        : forward(),
    );
    const [orderId, gift] = [await shop.order('100'), await shop.account('giftCard', '20')];
    const payment = await shop.pay(orderId, [from(gift), card('tok_ok', '30'), card(token)]);
    await stack.workflow(`payment:${payment.id}`).result();
    await expect.poll(async () => (await shop.read(`/v1/orders/${orderId}`)).reserved).toBe('0.00');
    expect(calls).toBeGreaterThanOrEqual(step);

    const paid = token === 'tok_ok' && fault !== 'a refusal';
    expect([payment.state, await shop.funds(gift)]).toMatchObject([
      paid ? 'captured' : 'failed',
      { held: '0.00', balance: paid ? '0.00' : '20.00' },
    ]);
    const theirs = { authorization: 0, deposit: 0, reversal: 0, return: 0 };
    for (const line of await shop.processorBooks(orderId))
      theirs[line.split(' ')[0]] += Number(line.split(' ')[1]);
    const cards = (await shop.read(`/v1/orders/${orderId}`)).tenders.slice(1);
    const ours = (name) => cards.reduce((sum, tender) => sum + Number(tender[name]), 0);
    expect([ours('captured'), ours('refunded')]).toEqual([theirs.deposit, theirs.return]);

    // Whatever the processor refused to give back is not forgotten: it has an attention item.
    const stuck = theirs.authorization - theirs.reversal - theirs.return - (paid ? 80 : 0);
    expect([stuck > 0, (await shop.attention()).length]).toEqual(
      fault === 'a refusal' && step > 4 ? [true, 1] : [false, 0],
    );
  },
);

test('an approval that arrives after its reversal was refused is reversed again', async () => {
  const shop = await stack.shop();
  let approve = () => {};
  const processor = await shop.meddleWithProcessor(({ type, requestId }, forward) => {
    if (type === 'authorization') approve = forward;
    const early =
      type === 'authorization'
        ? { status: 'PENDING', redirectUrl: stack.sandboxUrl }
        : { status: 'REJECT', reasonCode: 'NOT_FOUND' };
    return processor.keysOf('reversal').length < 2 ? { body: { requestId, ...early } } : forward();
  });
  const payment = await shop.pay(await shop.order());
  await succeeded(shop.post(`/v1/payments/${payment.id}/cancel`));
  await stack.workflow(`payment:${payment.id}`).result();
  await succeeded(shop.processorEvent((await approve()).body));
  await expect
    .poll(() => shop.processorBooks(payment.orderId))
    .toEqual(['authorization 100.00', 'reversal 100.00']);
  expect(await shop.paymentState(payment)).toBe('canceled');
});

test('a call is not sent again once the processor may have forgotten its key', async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder();
  const processor = await shop.meddleWithProcessor(() =>
    stack.skip(24 * 3600_000).then(() => 'drop'),
  );
  const { body: refund } = await (await shop.impatient()).refund(orderId, '5');
  const history = async () =>
    JSON.stringify(await stack.workflow(`refund:${refund.id}`).fetchHistory().catch(String));
  await expect
    .poll(async () => (await history()).match(/ACTIVITY_TASK_COMPLETED/g)?.length)
    .toBeGreaterThan(2);
  expect([processor.requests.length, await shop.refundable(orderId)]).toEqual([1, '95.00']);
});
