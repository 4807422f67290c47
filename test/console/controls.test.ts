import { expect, test } from 'vitest';
import { codeOf } from '../support/authenticator.ts';
import { inspect, press, textOf, useBrowser } from '../support/browser.ts';
import { useStack } from '../support/stack.ts';
import { sampleOrder, signedIn } from './busy-shop.ts';

const stack = useStack();
const browser = useBrowser();

test('an admin requires two-factor sign-in, enrols, and gets in with a recovery code', async () => {
  const shop = await stack.shop();
  const { username, password } = shop.users.at(-1);
  const page = await signedIn(browser, shop, 'admin');
  async function signIn(code) {
    await page.getByLabel('Username').fill(username);
    await page.getByLabel('Password').fill(password);
    await page.getByLabel('Two-factor code').fill(code);
    await press(page, 'Sign in');
  }
  async function confirm(code) {
    await page.getByLabel('The code that the app shows').fill(code);
    await press(page, 'Turn on');
  }
  await press(page, 'Users', 'link');
  await press(page, 'Require it');
  await signIn('');
  expect(await textOf(page)).toContain('Your shop requires it');
  await page.getByLabel('Your password').fill(password);
  await press(page, 'Set up');
  const secret = await textOf(page, 'code');
  await confirm('12345');
  expect([await textOf(page, '[role=alert]'), await textOf(page, 'code')]).toEqual([
    expect.stringContaining('wrong'),
    secret,
  ]);
  expect(
    await page.getByAltText('QR code').evaluate((image) => image.naturalWidth),
  ).toBeGreaterThan(0);
  await inspect(page, 'console-enrolment');
  await confirm(codeOf(secret, stack.now()));
  const codes = (await textOf(page, 'pre')).split(' ');
  expect(codes).toHaveLength(10);
  await press(page, 'Sign out');
  await signIn(codes[0]);
  await press(page, 'Your sign-in', 'link');
  expect(await textOf(page)).toContain('Recovery codes left: 9');
});

test("a policy from the form covers an admin's refund and credit, which a supervisor then decides", async () => {
  const shop = await stack.shop();
  await sampleOrder(shop);
  const page = await signedIn(browser, shop, 'admin');
  await press(page, 'Policies', 'link');
  await page.getByLabel('Kind').selectOption('approvalAbove');
  await page.getByLabel('Amount, or percentage').fill('10');
  await page.getByLabel('Currency, for an amount').fill('USD');
  await press(page, 'Add');
  expect(await textOf(page, 'table')).toContain('10.00 USD Everything');

  await page.goto(`${stack.apiUrl}/console/orders/1042`);
  await page.getByLabel('Amount to refund').fill('20');
  await page.getByLabel('Why').fill('Late');
  await press(page, 'Refund to what paid');
  expect([await textOf(page, '[role=status]'), await shop.refundable('1042')]).toEqual([
    expect.stringContaining('waits'),
    '184.80',
  ]);
  await press(page, 'Sample Customer', 'link');
  await page.getByLabel('Amount').fill('15');
  await page.getByLabel('Currency').fill('USD');
  await page.getByLabel('Why').fill('Birthday');
  await press(page, 'Give');
  await inspect(page, 'console-customer');
  await press(page, 'Approvals', 'link');
  expect(await page.getByRole('button', { name: 'Approve' }).count()).toBe(0);

  const second = await signedIn(browser, shop, 'supervisor');
  await press(second, 'Approvals', 'link');
  await inspect(second, 'console-concessions');
  await press(second, 'Approve');
  await press(second, 'Reject');
  expect([await textOf(second), await shop.refundable('1042')]).toEqual([
    expect.stringContaining('Nothing is waiting'),
    '164.80',
  ]);
});
