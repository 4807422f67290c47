import { expect, test } from 'vitest';
import { SOURCE_STATES, sourceInState } from '../../core/sources/source.ts';
import { CREDENTIALS } from '../../sandbox/credentials.ts';
import { client, refusal, succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

async function scene(details) {
  const shop = await stack.shop();
  const source = await succeeded(shop.post('/v1/sources', { currency: 'USD', ...details }));
  const pay = async (...others) =>
    shop.post('/v1/payments', {
      orderId: await shop.order(),
      tenders: [{ type: 'source', sourceId: source.id }, ...others],
    });
  return {
    shop,
    source,
    pay,
    state: async () => (await shop.read(`/v1/sources/${source.id}`)).state,
  };
}
const aCard = {
  type: 'creditCard',
  token: 'tok_ok',
  creditCard: { brand: 'Visa', lastFourDigits: '4242' },
};

test('only the legal transitions are made', () => {
  const next = (state) =>
    SOURCE_STATES.filter((to) => {
      try {
        return sourceInState({ state }, to);
      } catch {
        return false;
      }
    }).join(' ');
  expect(Object.fromEntries(SOURCE_STATES.map((state) => [state, next(state)]))).toEqual({
    pending_redirect: 'chargeable cancelled failed',
    pending_funds: 'chargeable cancelled failed',
    requires_action: 'chargeable cancelled failed',
    chargeable: 'requires_action consumed cancelled failed',
    consumed: '',
    cancelled: '',
    failed: '',
  });
});

test('a single-use source is consumed once, also by payments at once', async () => {
  const { source, pay, state } = await scene(aCard);
  expect(source).toMatchObject({
    state: 'chargeable',
    flow: 'standard',
    reusable: false,
    creditCard: aCard.creditCard,
  });
  const answers = await Promise.all([1, 2, 3, 4].map(() => pay()));
  expect([answers.map(({ body }) => body.code ?? body.state).sort(), await state()]).toEqual([
    ['captured', ...Array(3).fill('source_not_chargeable')],
    'consumed',
  ]);
});

test('a source that was never charged is free again, and one that was declined has failed', async () => {
  const { shop, pay, state } = await scene({ ...aCard, token: 'tok_declined' });
  await shop.endpoint('validation', () => ({ body: { approved: false } }));
  expect([(await pay()).body.state, await state()]).toEqual(['failed', 'chargeable']);
  await shop.delete('/v1/endpoints/validation');
  expect([(await pay()).body.failure.code, await state()]).toEqual(['card_declined', 'failed']);
});

test('a saved source can be used again, by its customer, until it is detached', async () => {
  const { shop, source, pay, state } = await scene(aCard);
  const [customerId, other] = [await shop.customer(), await shop.customer()];
  expect(
    await succeeded(shop.post(`/v1/customers/${customerId}/sources/${source.id}`)),
  ).toMatchObject({ reusable: true, customerId });
  expect([(await pay()).body.state, (await pay()).body.state, await state()]).toEqual([
    'captured',
    'captured',
    'chargeable',
  ]);
  expect(await refusal(shop.post(`/v1/customers/${other}/sources/${source.id}`))).toBe(
    '409 source_attached',
  );
  const tenders = [{ type: 'source', sourceId: source.id }];
  expect(
    await refusal(
      shop.post('/v1/payments', { orderId: await shop.order('1', { customerId: other }), tenders }),
    ),
  ).toMatch('400 account_of_another_customer');
  await succeeded(shop.delete(`/v1/customers/${customerId}/sources/${source.id}`));
  expect([await refusal(pay()), await state()]).toEqual([
    '409 source_not_chargeable tenders[0].sourceId',
    'cancelled',
  ]);
});

test("the merchant's own credit is never saved, pays up to its amount, and is refunded externally", async () => {
  const { shop, source, pay, state } = await scene({
    type: 'customerCredit',
    amount: '30',
    upstreamId: 'line-1',
  });
  expect(
    await refusal(shop.post(`/v1/customers/${await shop.customer()}/sources/${source.id}`)),
  ).toBe('409 source_not_reusable');
  const { orderId, tenders } = await succeeded(pay(card()));
  expect([tenders.map(({ amount }) => amount), await state()]).toEqual([
    ['30.00', '70.00'],
    'consumed',
  ]);
  expect((await shop.refund(orderId, '5', { tenderId: tenders[0].id })).body.parts).toMatchObject([
    { route: 'external' },
  ]);
});

test.each([
  ['payPal', 'pending_redirect', 'approve', 'chargeable'],
  ['wireTransfer', 'pending_funds', 'approve', 'chargeable'],
  ['creditCard', 'requires_action', 'decline', 'failed'],
])('a %s source is %s until the processor reports', async (type, waiting, answer, outcome) => {
  const { shop, source, pay, state } = await scene({ type, amount: '100' });
  const { requests } = await shop.endpoint('result');
  expect([source.state, (await pay()).status]).toEqual([waiting, 409]);
  await client(source.actionUrl).post('', new URLSearchParams({ answer }));
  await expect
    .poll(async () => [await state(), requests[0]?.body.type])
    .toEqual([outcome, `source.${outcome}`]);
  expect((await pay()).body.state).toBe(outcome === 'chargeable' ? 'captured' : undefined);
});

test.each([
  [{ ...aCard, creditCard: { number: '4242424242424242' } }, 'creditCard.number'],
  [{ ...aCard, payPal: {} }, 'payPal'],
  [{ type: 'payPal' }, 'amount'],
])('%j is refused', async (details, field) => {
  expect(
    await refusal((await stack.shop()).post('/v1/sources', { currency: 'USD', ...details })),
  ).toBe(`400 invalid_request ${field}`);
});

test('a transfer outlasts a payment that fails, and what no payment takes gets an attention item', async () => {
  const { shop, source, pay, state } = await scene({ type: 'wireTransfer', amount: '60' });
  const arrive = async ({ id, actionUrl }) => {
    await client(actionUrl).post('', new URLSearchParams({ answer: 'approve' }));
    await expect.poll(() => shop.read(`/v1/sources/${id}`)).toMatchObject({ state: 'chargeable' });
  };
  await arrive(source);
  expect([(await pay(card('tok_declined'))).body.state, await state()]).toEqual([
    'failed',
    'chargeable',
  ]);
  await shop.paidOrder('45', [{ type: 'source', sourceId: source.id }]);
  const other = await succeeded(
    shop.post('/v1/sources', { type: 'wireTransfer', currency: 'USD', amount: 7 }),
  );
  await arrive(other);
  await succeeded(shop.post(`/v1/sources/${other.id}/cancel`));
  expect(
    (await shop.read('/v1/attention')).data.map(({ message }) => message.split(' for ')[0]),
  ).toEqual(['7.00 USD arrived', '15.00 USD arrived']);
});

test('a transfer needs a processor that sends events, which a new URL does not undo', async () => {
  const shop = await stack.shop();
  const change = (body) => succeeded(shop.put(`/v1/processors/${shop.processorId}`, body));
  const transfer = () =>
    shop.post('/v1/sources', { type: 'wireTransfer', currency: 'USD', amount: 7 });
  await change({
    settings: { urlPrefix: `${stack.sandboxUrl}/processor/` },
    secrets: { password: CREDENTIALS.password },
  });
  await succeeded(transfer());
  await change({ secrets: { eventSecret: null } });
  expect(await refusal(transfer())).toBe('409 no_processor processor');
});
