/** The sandbox is the truth that other tests are held to, so its own rules are tested here. */
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { Books } from '../../sandbox/books.ts';
import { listMovements } from '../../sandbox/movements.ts';
import { inspect, press, textOf, useBrowser } from '../support/browser.ts';
import { client, refusal } from '../support/client.ts';
import { dashboardOf } from '../support/dashboard.ts';
import { card } from '../support/shop.ts';
import { newDatabase, useStack } from '../support/stack.ts';

const stack = useStack();
const browser = useBrowser();
const notify = false;

async function scene(capture) {
  const shop = await stack.shop();
  const orderId = await shop.order('100');
  await shop.pay(orderId, [card()], { capture });
  const dashboard = dashboardOf(shop);
  const refused = (path, body) => refusal(dashboard.http.post(path, { notify, ...body }));
  return { shop, orderId, dashboard, refused, books: () => shop.processorBooks(orderId) };
}

test('a hold is captured no further than it goes, and not once it has lapsed', async () => {
  const { orderId, dashboard, refused, books } = await scene('manual');
  expect(await refused('refund', { orderId })).toBe('409 not_possible');
  await dashboard.capture(orderId, { amount: '30', notify });
  expect(await refused('capture', { orderId, amount: '70.01' })).toBe('409 not_possible');
  await dashboard.lapse(orderId, { notify });
  for (const action of ['capture', 'cancel', 'lapse'])
    expect(await refused(action, { orderId })).toBe('409 not_possible');
  expect(await books()).toEqual(['authorization 100.00', 'deposit 30.00', 'reversal 70.00']);
});

test('refunds stop at what refunds and chargebacks have left, while a chargeback can follow a refund', async () => {
  const { shop, orderId, dashboard, refused, books } = await scene('automatic');
  const refund = await dashboard.refund(orderId, { amount: '60', notify });
  const dispute = await dashboard.dispute(orderId, { amount: '70', inquiry: true, notify });
  const second = await dashboard.refund(orderId, { amount: '10', notify });
  await dashboard.decideDispute(dispute, 'open', { notify });
  expect(await refused('refund', { orderId, amount: '0.01' })).toBe('409 not_possible');
  expect(await refused('dispute', { orderId, amount: '30.01' })).toBe('409 not_possible');
  expect((await books()).slice(2)).toEqual(['return 60.00', 'chargeback 70.00', 'return 10.00']);

  await dashboard.decideDispute(dispute, 'won', { notify });
  await dashboard.failRefund(refund, { notify });
  expect(await refused(`disputes/${dispute}`, { state: 'open' })).toBe('409 not_possible');
  expect(await refused(`refunds/${refund}/fail`)).toBe('409 not_possible');
  const rest = await dashboard.refund(orderId, { notify });
  const { text } = await client(stack.sandboxUrl).get(
    `/processor/settlement.csv?processorId=${shop.processorId}`,
  );
  expect(
    text
      .trim()
      .split('\n')
      .slice(2)
      .map((row) => row.split(',', 3).join(' ')),
  ).toEqual([
    `${refund} return 60.00`,
    `${refund} refund_failure 60.00`,
    `${dispute} chargeback 70.00`,
    `${dispute} chargeback_reversal 70.00`,
    `${second} return 10.00`,
    `${rest} return 90.00`,
  ]);
});

test('a missed event is kept as it was, and can be delivered later', async () => {
  const { orderId, dashboard } = await scene('automatic');
  const dispute = await dashboard.dispute(orderId, { notify });
  await dashboard.decideDispute(dispute, 'open', { answered: true });
  await dashboard.decideDispute(dispute, 'lost');
  const events = await dashboard.events(orderId);
  expect(events.map(({ body }) => JSON.parse(body).movement)).toMatchObject([
    { transactionId: dispute, amount: '10000', state: 'open', answered: false },
    { transactionId: dispute, state: 'open', answered: true },
    { transactionId: dispute, state: 'lost' },
  ]);
  await dashboard.deliver(events[0]);
});

test('bad input is refused by name', async () => {
  const { orderId, dashboard, refused } = await scene('manual');
  expect([
    await refused('capture'),
    await refused('capture', { orderId: 'none' }),
    await refused('capture', { authorization: 'sbx_none' }),
    await refused('capture', { orderId, amount: '1.001' }),
    await refused('cancel', { orderId, amount: '1' }),
    await refused('steal', { orderId }),
    await refused('disputes/sbx_none', { state: 'won' }),
    await refusal(
      dashboard.http.post('faults', { processorId: 'p', endpoint: 'deposit', fault: 'odd' }),
    ),
    await refusal(dashboard.http.post('refund', '{')),
  ]).toEqual([
    '400 invalid_request orderId',
    '404 authorized_order_not_found orderId',
    '404 authorization_not_found',
    '400 invalid_amount amount',
    '400 invalid_request amount',
    '400 invalid_request action',
    '404 dispute_not_found',
    '400 invalid_request fault',
    '400 invalid_json',
  ]);
});

test('the page plays a capture, a missed refund that fails, a dispute and a fault', async () => {
  const { shop, orderId, books } = await scene('manual');
  const page = await browser.visitor();
  await page.goto(`${stack.sandboxUrl}/processor/dashboard?orderId=${encodeURIComponent('"><b>')}`);
  expect(await page.getByLabel('Order').inputValue()).toBe('"><b>');
  await page.getByLabel('Order').fill(orderId);
  await press(page, 'Find');
  await page.getByLabel('Amount').fill('101');
  await press(page, 'Capture');
  expect(await textOf(page, '[role=alert]')).toBe('Less than 101 is on hold.');
  await press(page, 'Capture');
  expect(await textOf(page, '[role=status]')).toMatch(/has taken the event/);
  await page.getByLabel('Amount').fill('25');
  await page.getByLabel('Send the event').uncheck();
  await press(page, 'Refund');
  expect(await textOf(page, '[role=status]')).toMatch(/no event was sent/);
  await press(page, 'Open an inquiry');
  await inspect(page, 'sandbox-dashboard');
  for (const name of ['Make it fail', 'Make it a chargeback', 'Give evidence', 'The shop loses'])
    await press(page, name);
  expect(await books()).toEqual(['authorization 100.00', 'deposit 100.00', 'chargeback 100.00']);
  await press(page, 'Plan the fault');
  expect(await textOf(page)).toContain(
    `credentials at authorization for ${shop.processorId}: 1 to go`,
  );
});

test('the books of 0.1.0 open, and their deposits are listed', async () => {
  const url = await newDatabase('template0');
  const old = new pg.Client(url);
  await old.connect();
  await old.query(`
    create schema sandbox;
    create table sandbox.operations (
      position bigint generated always as identity,
      request_id text primary key, type text not null, chain text not null, order_id text,
      request jsonb not null, reply jsonb not null, moved boolean not null);
    insert into sandbox.operations values (default, 'op_2', 'deposit', 'op_1', 'o1',
      '{"processorId": "p", "amount": "500", "currency": "USD", "currencyDigits": 2}', '{}', true)`);
  await old.end();
  const books = new Books(url);
  onTestFinished(() => books.close());
  await books.open();
  expect(
    await listMovements(books, { processorId: 'p', authorizationRequestId: 'op_1' }),
  ).toMatchObject({
    movements: [{ type: 'deposit', requestId: 'op_2', amount: '500' }],
  });
});
