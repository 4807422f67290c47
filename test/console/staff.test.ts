import { expect, test } from 'vitest';
import { inspect, press, textOf, useBrowser } from '../support/browser.ts';
import { client, succeeded } from '../support/client.ts';
import { card, unique } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { sampleOrder, signedIn, trade } from './busy-shop.ts';

const stack = useStack({ mail: true });
const browser = useBrowser();
const CARD = /^Card, up to/;

async function find(page, text) {
  await page.getByRole('searchbox').fill(text);
  await press(page, 'Search');
}

test('an agent finds an order by name, drafts an appeasement, and makes a return', async () => {
  const shop = await stack.shop();
  await sampleOrder(shop);
  await shop.order('12.00', {
    shippingAddress: { lastName: '<b>Guest</b>', email: 'guest@example.com' },
  });
  const page = await signedIn(browser, shop, 'agent');
  expect(await textOf(page)).toContain('<b>Guest</b> guest@example.com');
  await inspect(page, 'console-search');
  await find(page, '100%');
  expect(await textOf(page)).toContain('No order matches');
  await find(page, 'customer sample');
  expect(await page.getByRole('button', { name: 'Submit appeasement' }).count()).toBe(0);
  await page.getByLabel(CARD).fill('500');
  await press(page, 'Save as draft');
  expect(await textOf(page, '[role=alert]')).toContain('134.80 USD that is left');
  await page.getByLabel(CARD).fill('15');
  await press(page, 'Save as draft');
  expect(await textOf(page)).toContain('Draft of $15.00');

  await press(page, 'Make a return', 'link');
  await page.getByLabel('Wool blanket, up to 2').fill('1');
  await press(page, 'Calculate the refund');
  expect(await textOf(page)).toContain('Refund $65.45');
  await inspect(page, 'console-return');
  for (const name of ['Create the return', 'Mark received', 'Refund']) await press(page, name);
  await expect.poll(() => shop.refundable('1042')).toBe('119.35');
});

test('the customer is mailed the message, and neither the private note nor a login', async () => {
  const shop = await stack.shop();
  const email = `${unique('guest')}@example.com`;
  const { orderId } = await shop.paidOrder('50', [card()], { shippingAddress: { email } });
  const page = await signedIn(browser, shop, 'supervisor');
  await find(page, orderId);
  await page.getByLabel(CARD).fill('5');
  await page.getByLabel('Message to the customer').fill('Sorry about the wait.');
  await page.getByLabel('Private note, for staff only').fill('Third complaint this month.');
  await press(page, 'Save as draft');
  expect(await textOf(page)).toMatch(/Draft of \$5.00.*Message to the customer: Sorry about/);
  await press(page, 'Submit draft');

  const mail = async () =>
    (await client(stack.sandboxUrl).read('/mail/messages')).data.filter(({ recipients }) =>
      recipients.includes(email),
    );
  await expect.poll(mail).toHaveLength(1);
  const [{ text }] = await mail();
  const { username } = shop.users.find(({ role }) => role === 'supervisor');
  expect(text).toContain('Sorry about the wait.');
  expect(text).not.toContain('Third complaint');
  expect(text).not.toContain(username);
  expect((await (await shop.staff('admin')).read('appeasements')).items).toMatchObject([
    {
      notes: 'Sorry about the wait.',
      comments: [{ comment: 'Third complaint this month.', agentId: username }],
    },
  ]);
});

test('a supervisor goes from search to a paid appeasement in four actions, and a colleague approves a large one', async () => {
  const shop = await stack.shop();
  await shop.endpoint('result');
  await sampleOrder(shop);
  const admin = await shop.staff('admin');
  const policies = [
    { kind: 'approvalAbove', amount: 25, currency: 'USD' },
    { kind: 'perAgentPerDay', amount: 200, currency: 'USD' },
  ];
  await succeeded(admin.put('appeasementPolicies', { policies }));
  const page = await signedIn(browser, shop, 'supervisor');
  await find(page, 'customer@example.com');
  await page.getByLabel(CARD).fill('20');
  await press(page, 'Submit appeasement');
  expect(await textOf(page)).toMatch(
    /has been paid.*Refunded \$20.00.*You have \$180.00 left to give today/,
  );

  await page.getByLabel(/^Gift card, up to/).fill('30');
  await page.getByLabel('Reason').selectOption('itemArrivedDamaged');
  await page.getByLabel('Private note').fill('One blanket has a tear.');
  await page.getByRole('button', { name: 'Submit appeasement' }).dblclick();
  await page.getByText('The appeasement waits for').waitFor();
  await page.reload();
  expect(await textOf(page)).toContain('Reserved $30.00 Refundable $134.80');
  expect(
    await page.getByRole('link', { name: 'Workflow', exact: true }).first().getAttribute('href'),
  ).toMatch('temporal.example/namespaces/default/workflows/appeasement%3A');
  await inspect(page, 'console-order');
  await press(page, 'Approvals', 'link');
  expect(await page.getByRole('button', { name: 'Approve' }).count()).toBe(0);

  const user = {
    username: unique('second'),
    password: 'a long enough password',
    role: 'supervisor',
  };
  await succeeded(admin.post('users', user));
  const second = await signedIn(browser, shop, 'supervisor', user);
  await press(second, 'Approvals', 'link');
  await inspect(second, 'console-approvals');
  await press(second, 'Approve');
  expect((await shop.read('/v1/orders/1042')).refunded).toBe('50.00');

  await trade(shop);
  await press(second, 'Overview', 'link');
  expect(await textOf(second)).toMatch(
    /Payments 10 .*Declines 3 .*Appeasements 7 .*Card declined 3.*Owed to customers now Gift card 1 · \$30.00/,
  );
  await inspect(second, 'console-overview');
});

test('an operator settles attention items, sends an event again, gives a verdict, reconciles and checks the ledger', async () => {
  const shop = await stack.shop();
  let status = 503;
  await shop.endpoint('result', () => ({ status, body: '<h1>Down</h1>' }), {
    scheduleSeconds: [0],
  });
  await sampleOrder(shop, 'tok_first_refund_fails');
  await expect.poll(() => shop.attention()).toEqual(['eventUndelivered']);
  status = 200;
  await shop.refund('1042', '10');
  const page = await signedIn(browser, shop, 'admin');
  await press(page, 'Needs attention', 'link');
  await inspect(page, 'console-attention');
  await press(page, 'Try again');
  await press(page, 'See the attempts', 'link');
  expect(await textOf(page)).toMatch(/status 503.*"payment.captured".*<h1>Down<\/h1>/);
  await inspect(page, 'console-delivery');
  await press(page, 'Send again');
  await expect.poll(() => shop.attention()).toEqual([]);
  await press(page, 'Deliveries', 'link');
  await inspect(page, 'console-deliveries');

  await shop.endpoint('validation', () => 202, { postponed: true });
  const waiting = await shop.pay(await shop.order());
  await press(page, 'Validations', 'link');
  await inspect(page, 'console-validations');
  await page.getByLabel('Reason for a refusal').fill('Out of stock');
  await press(page, 'Refuse');
  await expect
    .poll(() => shop.read(`/v1/payments/${waiting.id}`))
    .toMatchObject({ failure: { message: 'Out of stock' } });

  await press(page, 'Reconciliation', 'link');
  await page.getByLabel('CSV file').setInputFiles({
    name: 'day.csv',
    mimeType: 'text/csv',
    buffer: Buffer.from('\uFEFFid;amount;currency\nstray;1,50;USD', 'utf16le'),
  });
  await page.getByLabel('From').fill('2020-01-01');
  await inspect(page, 'console-upload');
  await press(page, 'Compare');
  expect(await textOf(page)).toMatch(/not in the file: 2.*not ours: 1.*stray capture 1.50 USD/);
  await inspect(page, 'console-reconciliation');
  await press(page, 'Ledger', 'link');
  await press(page, 'Check the ledger');
  expect(await textOf(page, '[role=status]')).toContain('The books balance');
  await inspect(page, 'console-ledger');
});

test('an operator changes each kind of setting, and the audit log names them', async () => {
  const shop = await stack.shop();
  const page = await signedIn(browser, shop, 'admin');
  async function change(section, fields, button) {
    await press(page, section, 'link');
    for (const [label, value] of Object.entries(fields))
      await page.getByLabel(label).first().fill(value);
    await press(page, button);
    expect(await page.getByRole('alert').allInnerTexts()).toEqual([]);
    await inspect(page, `console-${section.toLowerCase().replace(' ', '-')}`);
  }
  await change('Endpoints', { URL: stack.sandboxUrl }, 'Save');
  await press(page, 'Validation', 'link');
  await press(page, 'Save');
  await change(
    'Processors',
    {
      Name: 'second',
      Settings: JSON.stringify({ urlPrefix: stack.sandboxUrl, user: 'u' }),
      Secrets: '{"password":"p4ss!word"}',
    },
    'Save',
  );
  await change('Users', { Username: unique('new'), Password: 'a long enough password' }, 'Save');
  await change('Policies', { 'Amount, or': '40', Currency: 'usd' }, 'Add');
  await press(page, 'Remove');
  await change('Reasons', { Id: 'wrongSize', 'What agents see': 'Wrong size' }, 'Add');
  await press(page, 'Disable');
  await change('API keys', { Name: 'Reports' }, 'Make the key');
  const key = await textOf(page, 'code');
  const statusOf = async () =>
    (await fetch(`${stack.apiUrl}/v1/payments`, { headers: { authorization: `Bearer ${key}` } }))
      .status;
  const before = await statusOf();
  await press(page, 'Revoke');
  expect([before, await statusOf()]).toEqual([200, 401]);

  await press(page, 'Audit log', 'link');
  await inspect(page, 'console-audit');
  const { data } = await shop.read('/v1/audit');
  expect(
    data
      .map(({ action }) => action)
      .toReversed()
      .join(' '),
  ).toBe(
    'putEndpoint putEndpoint createProcessor adminCreateUser amendPolicies amendPolicies createReason updateReason createKey revokeKey',
  );
  expect(new Set(data.map(({ actor }) => actor))).toEqual(new Set([shop.users[2].username]));
  expect(await page.content()).not.toMatch(/p4ss|long enough/);
});

test('an admin refunds what a canceled order owes, and never more than it owes by then', async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder('100', [card()]);
  const lines = [{ id: 'l1', name: 'Lamp', quantity: 1, unitPrice: '100' }];
  await succeeded(shop.put(`/v1/orders/${orderId}`, { currency: 'USD', lines, state: 'canceled' }));
  const page = await signedIn(browser, shop, 'admin');
  await find(page, orderId);
  expect(await textOf(page)).toContain('$100.00 is owed to the customer');
  await succeeded(shop.refund(orderId, '40', { purpose: 'excess' }));
  await press(page, 'Refund what is owed');
  expect(await textOf(page, '[role=alert]')).toContain(
    'more than the 60.00 USD that the order owes',
  );
  await press(page, 'Refund what is owed');
  expect([await shop.refundable(orderId), await shop.attention()]).toEqual(['0.00', []]);
});
