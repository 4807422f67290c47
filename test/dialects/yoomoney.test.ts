import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { refusal } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { parseXml, yooMoneyShop, yooReply } from './merchants.ts';

const stack = useStack();
const SETTINGS = { dialect: 'yoomoney', secret: 's<kY,{9', shopId: 13, feePercent: 1 };

async function connect(shop, answer, settings = {}) {
  for (const purpose of ['validation', 'result'])
    await shop.endpoint(purpose, answer, { ...SETTINGS, ...settings });
  return async (details) =>
    shop.pay(await shop.order('87.10', { currency: 'RUB' }), [card()], details);
}

test('the check comes after the authorization, and both calls carry the net amount, VAT and extra fields', async () => {
  const shop = await stack.shop();
  const booksAtCheck = [];
  const { answer, seen } = yooMoneyShop(SETTINGS.secret, async ({ action, orderNumber }) => {
    if (action === 'checkOrder') booksAtCheck.push(...(await shop.processorBooks(orderNumber)));
    return 'code="0" orderSumAmount="87.1"';
  });
  const pay = await connect(shop, answer);
  await pay({
    payType: '2S',
    description: 'Invoice 7',
    vat: { type: 'calculated', rate: 20, amount: 14.5 },
    metadata: { MyField: 'a&b', shopId: '666' },
  });
  await expect.poll(() => seen.length).toBe(2);
  const common = {
    shopId: '13',
    orderSumAmount: '87.10',
    shopSumAmount: '86.23',
    orderSumCurrencyPaycash: '643',
    paymentType: '2S',
    payment_purpose: 'Invoice 7',
    vatType: 'calculated',
    vatRate: '20',
    vatSum: '14.50',
    MyField: 'a&b',
  };
  expect(seen).toMatchObject([
    { ...common, action: 'checkOrder' },
    {
      ...common,
      action: 'paymentAviso',
      invoiceId: seen[0].invoiceId,
      paymentDatetime: expect.any(String),
    },
  ]);
  expect(booksAtCheck).toEqual(['authorization 87.10']);
  expect(
    await refusal(
      shop.post('/v1/payments', {
        orderId: 'x',
        tenders: [card()],
        vat: { type: 'calculated', amount: 1 },
      }),
    ),
  ).toBe('400 invalid_request vat.rate');
});

test.each([
  ['code="100" message="Нет &amp; не будет"', 'Нет & не будет', null],
  ['code="1"', 'could not be confirmed', 'code 1: the signature does not match'],
  [
    'code="200" techMessage="bad"',
    'could not be confirmed',
    'code 200: it cannot parse the request; bad',
  ],
  ['Code="0"', 'could not be confirmed', 'no attribute "code"'],
  ['code="0" orderSumAmount="1.00"', 'could not be confirmed', 'not the amount of the payment'],
])('a check that is answered with %s releases the card', async (attributes, message, logged) => {
  const shop = await stack.shop();
  const payment = await (
    await connect(shop, yooMoneyShop(SETTINGS.secret, () => attributes).answer)
  )();
  expect(payment.failure.message).toContain(message);
  expect(await shop.processorBooks(payment.orderId)).toEqual([
    'authorization 87.10',
    'reversal 87.10',
  ]);
  const [{ error }] = (await shop.read(`/v1/validations/${payment.validationId}`)).attempts;
  expect(error).toEqual(logged && expect.stringContaining(logged));
});

test("PKCS#7 verifies with the openssl command against our certificate, and not against another merchant's", async () => {
  const [shop, other, folder] = [
    await stack.shop(),
    await stack.shop(),
    mkdtempSync(join(tmpdir(), 'pkcs7-')),
  ];
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, owner] of Object.entries({ ours: shop, other }))
    writeFileSync(join(folder, name), (await owner.get('/v1/certificate')).text);
  const verify = (input, name) =>
    spawnSync(
      'openssl',
      ['smime', '-verify', '-inform', 'PEM', '-nointern', '-certfile', name, '-CAfile', name],
      { input, cwd: folder, encoding: 'utf8' },
    );
  const seen = [];
  const answer = ({ text, headers }) => {
    const { status, stdout } = verify(text, 'ours');
    const [[root, request]] = Object.entries(parseXml(stdout));
    seen.push({
      root,
      ...request,
      type: headers['content-type'],
      verified: [status === 0, verify(text, 'other').status === 0],
    });
    return yooReply(root.replace('Request', ''), request, 'code="0"');
  };
  const val = 'Поле "<&>\'\n';
  await (await connect(shop, answer, { format: 'pkcs7' }))({ metadata: { MyField: val } });
  const common = {
    type: 'application/pkcs7-mime',
    verified: [true, false],
    shopSumAmount: '86.23',
    param: { key: 'MyField', val },
  };
  await expect
    .poll(() => seen)
    .toMatchObject([
      { ...common, root: 'checkOrderRequest' },
      { ...common, root: 'paymentAvisoRequest' },
    ]);
});

test("a payment's own aviso URL keeps the dialect's ending, with no result endpoint", async () => {
  const [shop, { answer, seen }] = [
    await stack.shop(),
    yooMoneyShop(SETTINGS.secret, ({ action }) => `code="${action === 'checkOrder' ? 0 : 200}"`),
  ];
  const { url } = await shop.endpoint('validation', answer, { ...SETTINGS, scheduleSeconds: [0] });
  const payment = await shop.pay(await shop.order(), [card()], {
    resultUrl: url,
    metadata: { customerNumber: ' 42 ' },
  });
  await expect.poll(() => shop.paymentState(payment)).toBe('failed result_undelivered');
  expect(seen[0].customerNumber).toBe('42');
});
