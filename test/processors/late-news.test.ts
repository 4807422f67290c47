import { describe, expect, test } from 'vitest';
import { client, succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

/** A processor that does the work of one type of call, says that it has not, and later owns up. */
async function denying(denied) {
  const shop = await stack.shop();
  const { keysOf } = await shop.meddleWithProcessor(async ({ type, requestId }, forward) => {
    const reply = await forward();
    return type === denied
      ? { body: { requestId, status: 'ERROR', reasonCode: 'DECLINED' } }
      : reply;
  });
  const ownUp = () =>
    succeeded(
      shop.processorEvent({
        requestId: keysOf(denied)[0],
        status: 'ACCEPT',
        transactionId: 'late',
      }),
    );
  return { shop, ownUp };
}

test('an authorization that is approved after a decline is reversed', async () => {
  const { shop, ownUp } = await denying('authorization');
  const payment = await shop.pay(await shop.order());
  await ownUp();
  await expect
    .poll(() => shop.processorBooks(payment.orderId))
    .toEqual(['authorization 100.00', 'reversal 100.00']);
  expect(await shop.paymentState(payment)).toBe('failed card_declined');
});

test('a refund that is approved after a decline gets an attention item', async () => {
  const { shop, ownUp } = await denying('return');
  await shop.tuneProcessor({ listsMovements: false });
  await shop.refund((await shop.paidOrder()).orderId, '100');
  await ownUp();
  expect(await shop.attention()).toEqual(['outcomeContradicted', 'refundFailed']);
});

test('where the processor can be asked, a refund that it denies having made is found at once', async () => {
  const { shop } = await denying('return');
  const { orderId } = await shop.paidOrder();
  expect((await shop.refund(orderId, '100')).body.state).toBe('succeeded');
  expect([await shop.refundable(orderId), await shop.attention()]).toEqual(['0.00', []]);
});

test("a card from the processor's own page can be authorized again", async () => {
  const shop = await stack.shop();
  await shop.tuneProcessor({ voidAtDeposit: true });
  const payment = await shop.pay(await shop.order(), [{ type: 'card', hosted: true }], {
    capture: 'manual',
  });
  await client(payment.actionUrl).post('', new URLSearchParams({ answer: 'approve' }));
  await expect.poll(() => shop.paymentState(payment)).toBe('authorized');
  for (const amount of ['40', '60'])
    await succeeded(shop.post(`/v1/payments/${payment.id}/captures`, { amount }));
  expect(await shop.read(`/v1/payments/${payment.id}`)).toMatchObject({
    state: 'captured',
    captured: '100.00',
  });
});

describe('money that goes back over two authorizations', () => {
  async function scene() {
    const shop = await stack.shop();
    const { keysOf } = await shop.meddleWithProcessor(({ type, requestId }, forward) =>
      type === 'return'
        ? { body: { requestId, status: 'ACCEPT', transactionId: requestId } }
        : forward(),
    );
    await shop.tuneProcessor({ voidAtDeposit: true });
    const { id, orderId, tenders } = await shop.pay(await shop.order(), [card()], {
      capture: 'manual',
    });
    for (const amount of ['40', '60'])
      await succeeded(shop.post(`/v1/payments/${id}/captures`, { amount }));
    const refunded = async () => (await shop.read(`/v1/orders/${orderId}`)).refunded;
    async function bounce(index, left) {
      const requestId = keysOf('return')[index];
      await succeeded(shop.processorEvent({ requestId, status: 'REJECT', reasonCode: 'DECLINED' }));
      await expect.poll(refunded).toBe(left);
    }
    return { shop, orderId, tenderId: tenders[0].id, refunded, bounce };
  }

  test('can bounce twice, and the merchant hears of each', async () => {
    const { shop, orderId, bounce } = await scene();
    await shop.endpoint('result');
    await shop.refund(orderId, '100');
    await bounce(0, '60.00');
    await bounce(1, '0.00');
    expect(await shop.attention()).toEqual(['refundFailed', 'refundFailed']);
    expect((await shop.read('/v1/events?type=refund.failed')).data).toHaveLength(2);
  });

  test("splits an appeasement's refund, so that only what bounced is paid again", async () => {
    const { shop, orderId, tenderId, refunded, bounce } = await scene();
    const [supervisor, admin] = [await shop.staff('supervisor'), await shop.staff('admin')];
    const appeasementRefunds = [{ refundType: 'creditCard', paymentGroupId: tenderId, amount: 50 }];
    const { id } = await succeeded(
      supervisor.post('appeasements/submit', { orderId, appeasementRefunds }),
    );
    await bounce(1, '40.00');
    const [failed, paid] = (await admin.read(`appeasements/${id}`)).appeasementRefunds;
    expect([failed, paid]).toMatchObject([
      { amount: 10, state: 'FAILED' },
      { amount: 40, state: 'COMPLETE' },
    ]);
    const again = { appeasementRefunds: [{ ...failed, state: 'INCOMPLETE' }, paid] };
    const { state } = await succeeded(admin.put(`appeasements/${id}`, again));
    expect([state, await refunded()]).toEqual(['COMPLETE', '50.00']);
  });
});
