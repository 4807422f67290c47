import { randomBytes } from 'node:crypto';
import type { SeededMerchant } from '../../sandbox/seed.ts';
import type { Json, Narrator } from './narrator.ts';

interface Scene {
  tell: Narrator;
  sandboxUrl: string;
  customerId: string;
}

export async function runDemoSteps(
  tell: Narrator,
  sandboxUrl: string,
  users: SeededMerchant['users'],
): Promise<void> {
  const customerId = `demo-${randomBytes(4).toString('hex')}`;
  const scene = { tell, sandboxUrl, customerId };
  await tell.call(`PUT /v1/customers/${customerId}`, { email: 'customer@example.com' });
  await tell.call('DELETE /v1/endpoints/validation');
  await tell.call('PUT /v1/endpoints/result', { url: `${sandboxUrl}/merchant/accept` });

  const orderId = await splitPayment(scene);
  await decline(scene);
  await postponedValidation(scene);
  await appeasement(scene, orderId, users);
  await overRefund(scene, orderId);
  tell.chapter('6. The books, recomputed from their entries');
  tell.check(
    'they balance, and no order gave back more than it took',
    await tell.call('GET /v1/ledger/check'),
    {
      ok: true,
      problems: [],
    },
  );
}

async function newOrder({ tell, customerId }: Scene, name: string): Promise<string> {
  const id = `${customerId}-${name}`;
  const lines = [{ id: 'lamp', name: 'Desk lamp', quantity: 2, unitPrice: '45.00' }];
  await tell.call(`PUT /v1/orders/${id}`, {
    currency: 'USD',
    customerId,
    lines,
    shipping: '10.00',
  });
  return id;
}

async function newGiftCard({ tell }: Scene): Promise<Json> {
  const card = await tell.call('POST /v1/accounts', {
    type: 'giftCard',
    currency: 'USD',
    amount: '30.00',
  });
  await tell.until(`GET /v1/accounts/${card.id}`, ({ balance }) => balance === '30.00');
  return card;
}

function ended({ tell }: Scene, payment: Json): Promise<Json> {
  return tell.until(`GET /v1/payments/${payment.id}`, ({ state }) =>
    ['captured', 'failed', 'canceled'].includes(state),
  );
}

async function processorBooks({ tell, sandboxUrl }: Scene, orderId: string): Promise<string[]> {
  const { data } = await tell.call(`GET ${sandboxUrl}/processor/operations?orderId=${orderId}`);
  return data.map(({ type, amount }: Json) => `${type} ${amount}`);
}

async function payWithBoth(
  scene: Scene,
  orderId: string,
  code: string,
  token: string,
): Promise<Json> {
  const tenders = [
    { type: 'giftCard', code },
    { type: 'card', token },
  ];
  return ended(scene, await scene.tell.call('POST /v1/payments', { orderId, tenders }));
}

async function splitPayment(scene: Scene): Promise<string> {
  const { tell } = scene;
  tell.chapter('1. An order of 100.00 is paid with a gift card of 30.00 and a card');
  const orderId = await newOrder(scene, 'split');
  const payment = await payWithBoth(scene, orderId, (await newGiftCard(scene)).code, 'tok_ok');
  tell.check('the payment is captured', payment.state, 'captured');
  tell.check(
    'the gift card paid 30.00, the card 70.00',
    payment.tenders.map(({ amount }: Json) => amount),
    ['30.00', '70.00'],
  );
  tell.check("the processor's own books agree", await processorBooks(scene, orderId), [
    'authorization 70.00',
    'deposit 70.00',
  ]);
  const { data } = await tell.until(
    `GET /v1/events?orderId=${orderId}`,
    (page) => page.data[0]?.state === 'delivered',
  );
  tell.check(
    'the merchant was told',
    data.map(({ type, state }: Json) => `${type} ${state}`),
    ['payment.captured delivered'],
  );
  return orderId;
}

async function decline(scene: Scene): Promise<void> {
  const { tell } = scene;
  tell.chapter('2. The same again, but the card is declined');
  const giftCard = await newGiftCard(scene);
  const payment = await payWithBoth(
    scene,
    await newOrder(scene, 'decline'),
    giftCard.code,
    'tok_declined',
  );
  tell.check(
    'the payment fails as card_declined',
    [payment.state, payment.failure?.code],
    ['failed', 'card_declined'],
  );
  const { available, held } = await tell.call(`GET /v1/accounts/${giftCard.id}`);
  tell.check(
    'the gift card has its 30.00 back',
    { available, held },
    { available: '30.00', held: '0.00' },
  );
}

async function postponedValidation(scene: Scene): Promise<void> {
  const { tell, sandboxUrl } = scene;
  tell.chapter('3. The merchant wants time to think before money moves');
  await tell.call('PUT /v1/endpoints/validation', {
    url: `${sandboxUrl}/merchant/accept`,
    postponed: true,
  });
  const orderId = await newOrder(scene, 'postponed');
  const payment = await tell.call('POST /v1/payments', {
    orderId,
    tenders: [{ type: 'card', token: 'tok_ok' }],
  });
  const verdict = `POST /v1/validations/${payment.validationId}`;
  await tell.until(
    `GET /v1/validations/${payment.validationId}`,
    ({ deadline }) => deadline !== null,
  );
  tell.check(
    'the payment waits, with nothing held',
    [payment.state, await processorBooks(scene, orderId)],
    ['validating', []],
  );
  await tell.call(verdict, { approved: true });
  tell.check('once approved, it is captured', (await ended(scene, payment)).state, 'captured');
  const { code } = await tell.call(verdict, { approved: false }, { refused: 409 });
  tell.check('a change of mind is refused', code, 'verdict_conflict');
  await tell.call('DELETE /v1/endpoints/validation');
}

async function appeasement(
  scene: Scene,
  orderId: string,
  users: SeededMerchant['users'],
): Promise<void> {
  const { tell } = scene;
  tell.chapter('4. The first order arrived late, and a supervisor makes amends');
  const { username = '', password = '' } = users.find(({ role }) => role === 'supervisor') ?? {};
  const login = new URLSearchParams({ grant_type: 'password', username, password });
  const { access_token: token } = await tell.call('POST /ccagent/v1/login', login);
  const options = await tell.call('POST /ccagent/v1/appeasements/initiate', { orderId }, { token });
  const [, card] = options.appeasementRefunds;
  tell.check('up to 70.00 may go back to the card', card.maximumRefundAmount, 70);
  const request = {
    orderId,
    reason: 'orderArrivedLate',
    appeasementRefunds: [{ ...card, amount: 15 }],
  };
  const { id } = await tell.call('POST /ccagent/v1/appeasements/submit', request, { token });
  const { state } = await tell.until(
    `GET /ccagent/v1/appeasements/${id}`,
    (it) => it.state === 'COMPLETE',
    token,
  );
  tell.check(
    '15.00 is paid back to it',
    [state, (await processorBooks(scene, orderId)).at(-1)],
    ['COMPLETE', 'return 15.00'],
  );
}

async function overRefund({ tell }: Scene, orderId: string): Promise<void> {
  tell.chapter('5. Someone then asks to refund 90.00 of that order');
  const { code, refundable } = await tell.call(
    'POST /v1/refunds',
    { orderId, amount: '90.00' },
    { refused: 409 },
  );
  tell.check(
    'it is refused: 85.00 is left',
    { code, refundable },
    { code: 'refund_limit_exceeded', refundable: '85.00' },
  );
}
