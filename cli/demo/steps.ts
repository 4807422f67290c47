import { randomBytes } from 'node:crypto';
import type { SeededMerchant } from '../../sandbox/seed.ts';
import type { DemoClient, Json } from './client.ts';

interface DemoContext {
  client: DemoClient;
  sandboxUrl: string;
  customerId: string;
}

export async function runDemoSteps(
  client: DemoClient,
  sandboxUrl: string,
  users: SeededMerchant['users'],
): Promise<void> {
  const customerId = `demo-${randomBytes(4).toString('hex')}`;
  const context = { client, sandboxUrl, customerId };
  await client.call(`PUT /v1/customers/${customerId}`, { email: 'customer@example.com' });
  await client.call('DELETE /v1/endpoints/validation');
  await client.call('PUT /v1/endpoints/result', { url: `${sandboxUrl}/merchant/accept` });

  const orderId = await splitPayment(context);
  await decline(context);
  await postponedValidation(context);
  const token = await logInSupervisor(client, users);
  await appeasement(context, orderId, token);
  await overRefund(context, orderId);
  await shrinkAndReturn(context, token);
  client.heading('7. The books, recomputed from their entries');
  client.check(
    'they balance, and no order gave back more than it took',
    await client.call('GET /v1/ledger/check'),
    {
      ok: true,
      problems: [],
    },
  );
}

async function newOrder({ client, customerId }: DemoContext, name: string): Promise<string> {
  const id = `${customerId}-${name}`;
  const lines = [{ id: 'lamp', name: 'Desk lamp', quantity: 2, unitPrice: '45.00' }];
  await client.call(`PUT /v1/orders/${id}`, {
    currency: 'USD',
    customerId,
    lines,
    shipping: '10.00',
  });
  return id;
}

async function newGiftCard({ client }: DemoContext): Promise<Json> {
  const card = await client.call('POST /v1/accounts', {
    type: 'giftCard',
    currency: 'USD',
    amount: '30.00',
  });
  await client.until(`GET /v1/accounts/${card.id}`, ({ balance }) => balance === '30.00');
  return card;
}

function ended({ client }: DemoContext, payment: Json): Promise<Json> {
  return client.until(`GET /v1/payments/${payment.id}`, ({ state }) =>
    ['captured', 'failed', 'canceled'].includes(state),
  );
}

async function processorBooks(
  { client, sandboxUrl }: DemoContext,
  orderId: string,
): Promise<string[]> {
  const { data } = await client.call(`GET ${sandboxUrl}/processor/operations?orderId=${orderId}`);
  return data.map(({ type, amount }: Json) => `${type} ${amount}`);
}

async function payWithBoth(
  context: DemoContext,
  orderId: string,
  code: string,
  token: string,
): Promise<Json> {
  const tenders = [
    { type: 'giftCard', code },
    { type: 'card', token },
  ];
  return ended(context, await context.client.call('POST /v1/payments', { orderId, tenders }));
}

async function splitPayment(context: DemoContext): Promise<string> {
  const { client } = context;
  client.heading('1. An order of 100.00 is paid with a gift card of 30.00 and a card');
  const orderId = await newOrder(context, 'split');
  const payment = await payWithBoth(context, orderId, (await newGiftCard(context)).code, 'tok_ok');
  client.check('the payment is captured', payment.state, 'captured');
  client.check(
    'the gift card paid 30.00, the card 70.00',
    payment.tenders.map(({ amount }: Json) => amount),
    ['30.00', '70.00'],
  );
  client.check("the processor's own books agree", await processorBooks(context, orderId), [
    'authorization 70.00',
    'deposit 70.00',
  ]);
  const { data } = await client.until(
    `GET /v1/events?orderId=${orderId}`,
    (page) => page.data[0]?.state === 'delivered',
  );
  client.check(
    'the merchant was told',
    data.map(({ type, state }: Json) => `${type} ${state}`),
    ['payment.captured delivered'],
  );
  return orderId;
}

async function decline(context: DemoContext): Promise<void> {
  const { client } = context;
  client.heading('2. The same again, but the card is declined');
  const giftCard = await newGiftCard(context);
  const payment = await payWithBoth(
    context,
    await newOrder(context, 'decline'),
    giftCard.code,
    'tok_declined',
  );
  client.check(
    'the payment fails as card_declined',
    [payment.state, payment.failure?.code],
    ['failed', 'card_declined'],
  );
  const { available, held } = await client.call(`GET /v1/accounts/${giftCard.id}`);
  client.check(
    'the gift card has its 30.00 back',
    { available, held },
    { available: '30.00', held: '0.00' },
  );
}

async function postponedValidation(context: DemoContext): Promise<void> {
  const { client, sandboxUrl } = context;
  client.heading('3. The merchant wants time to think before money moves');
  await client.call('PUT /v1/endpoints/validation', {
    url: `${sandboxUrl}/merchant/accept`,
    postponed: true,
  });
  const orderId = await newOrder(context, 'postponed');
  const payment = await client.call('POST /v1/payments', {
    orderId,
    tenders: [{ type: 'card', token: 'tok_ok' }],
  });
  const verdict = `POST /v1/validations/${payment.validationId}`;
  await client.until(
    `GET /v1/validations/${payment.validationId}`,
    ({ deadline }) => deadline !== null,
  );
  client.check(
    'the payment waits, with nothing held',
    [payment.state, await processorBooks(context, orderId)],
    ['validating', []],
  );
  await client.call(verdict, { approved: true });
  client.check('once approved, it is captured', (await ended(context, payment)).state, 'captured');
  const { code } = await client.call(verdict, { approved: false }, { refused: 409 });
  client.check('a change of mind is refused', code, 'verdict_conflict');
  await client.call('DELETE /v1/endpoints/validation');
}

async function logInSupervisor(
  client: DemoClient,
  users: SeededMerchant['users'],
): Promise<string> {
  const { username = '', password = '' } = users.find(({ role }) => role === 'supervisor') ?? {};
  const login = new URLSearchParams({ grant_type: 'password', username, password });
  const { access_token: token } = await client.call('POST /ccagent/v1/login', login);
  return token;
}

async function appeasement(context: DemoContext, orderId: string, token: string): Promise<void> {
  const { client } = context;
  client.heading('4. The first order arrived late, and a supervisor gives an appeasement');
  const options = await client.call(
    'POST /ccagent/v1/appeasements/initiate',
    { orderId },
    { token },
  );
  const [, card] = options.appeasementRefunds;
  client.check('up to 70.00 may go back to the card', card.maximumRefundAmount, 70);
  const request = {
    orderId,
    reason: 'orderArrivedLate',
    appeasementRefunds: [{ ...card, amount: 15 }],
  };
  const { id } = await client.call('POST /ccagent/v1/appeasements/submit', request, { token });
  const { state } = await client.until(
    `GET /ccagent/v1/appeasements/${id}`,
    (it) => it.state === 'COMPLETE',
    token,
  );
  client.check(
    '15.00 is paid back to it',
    [state, (await processorBooks(context, orderId)).at(-1)],
    ['COMPLETE', 'return 15.00'],
  );
}

async function overRefund({ client }: DemoContext, orderId: string): Promise<void> {
  client.heading('5. Someone then asks to refund 90.00 of that order');
  const { code, refundable } = await client.call(
    'POST /v1/refunds',
    { orderId, amount: '90.00' },
    { refused: 409 },
  );
  client.check(
    'it is refused: 85.00 is left',
    { code, refundable },
    { code: 'refund_limit_exceeded', refundable: '85.00' },
  );
}

async function shrinkAndReturn(context: DemoContext, token: string): Promise<void> {
  const { client, customerId } = context;
  client.heading('6. A paid order loses a line that is out of stock, and the rest comes back');
  const orderId = `${customerId}-shrinking`;
  const desk = { id: 'desk', name: 'Desk', quantity: 1, unitPrice: '70.00', tax: '7.00' };
  const lamp = { id: 'lamp', name: 'Lamp', quantity: 1, unitPrice: '30.00', tax: '6.00' };
  const [path, order] = [`/v1/orders/${orderId}`, { currency: 'USD', customerId }];
  await client.call(`PUT ${path}`, { ...order, lines: [desk, lamp] });
  await ended(
    context,
    await client.call('POST /v1/payments', {
      orderId,
      tenders: [{ type: 'card', token: 'tok_ok' }],
    }),
  );

  await client.call(`PUT ${path}`, { ...order, lines: [desk], refundExcess: true });
  const { price, refunded, owed } = await client.until(
    `GET ${path}`,
    (it) => it.reserved === '0.00',
  );
  client.check(
    "the lamp's 36.00 is paid back",
    { price, refunded, owed },
    { price: '77.00', refunded: '36.00', owed: '0.00' },
  );

  const returnItems = [{ commerceItemId: 'desk', quantityToReturn: 1 }];
  const { id } = await client.call(
    'POST /ccagent/v1/returnRequests',
    { orderId, returnItems },
    { token },
  );
  for (const op of ['receiveReturns', 'initiateRefund'])
    await client.call(`PUT /ccagent/v1/returnRequests/${id}`, { op }, { token });
  const { breakdown } = await client.until(
    `GET /v1/refunds/${id}`,
    (it) => it.state === 'succeeded',
  );
  client.check(
    'the desk pays back 77.00, of which 7.00 is tax',
    [(await processorBooks(context, orderId)).at(-1), breakdown],
    ['return 77.00', { goods: '70.00', shipping: '0.00', tax: '7.00' }],
  );
}
