import { expect, test } from 'vitest';
import { nested, valueIn } from '../../connectors/dialects/freedompay/fields.ts';
import {
  isSigned,
  scriptOf,
  signed,
  signedText,
} from '../../connectors/dialects/freedompay/signature.ts';
import { Options, readStatus } from '../../connectors/dialects/freedompay/transport.ts';
import { signedText as praxisText } from '../../connectors/dialects/praxis/index.ts';
import { hashedText } from '../../connectors/dialects/yoomoney/request.ts';
import { hex, pgReply } from './merchants.ts';

const fields = (query) => nested(new URLSearchParams(query));
const ORDER =
  'pg_amount=100&pg_description=Order %231001&pg_merchant_id=12345&pg_order_id=order_1001&pg_salt=a1b2c3d4';
const RECEIPT = ['count]=1', 'name]=Book', 'tax_type]=0', 'price]=100']
  .map((pair) => `&pg_receipt_positions[0][${pair}`)
  .join('');

// The digests are those that the vendors, or their clients' libraries, have published.
test.each([
  [
    'script.php',
    'pg_salt=9imM909TH820jwk387&pg_t_param=value3&pg_a_param=value1&pg_z_param[pg_q_subparam]=subvalue2&pg_z_param[pg_m_subparam]=subvalue1&pg_b_param=value2',
    'mypasskey',
    'a8a4d5a9188f24038a14a4d65c387bf7',
  ],
  ['payment.php', 'test=test1&test2=test3', 'rofoneqaxujagexi', '27a5edfcb35e2fa44c9adef6994af3f0'],
  [
    'init_payment.php',
    `${ORDER}&pg_currency=KZT`,
    'test_secret_key',
    'b9ad75871668ca040f80f5f6b530e6ed',
  ],
  ['init_payment.php', ORDER + RECEIPT, 'test_secret_key', '895bb645704260ac46cf3986038cdca5'],
])('pg_sig of %s?%s', (script, query, secret, digest) => {
  expect(valueIn(signed(script, fields(query), secret), 'pg_sig')).toBe(digest);
});

test("pg_sig follows the vendor's code where its prose differs, and takes a long list in either order", () => {
  expect(signedText(scriptOf('https://shop.example/pay/?x=1'), fields('a=1&a-b=2&e='))).toBe(
    ';2;1;;<secret>',
  );
  const list = [...'abcdefghijk'].map((value) => `l[]=${value}`).join('&');
  for (const order of ['abcdefghijk', 'akbcdefghij'])
    expect(
      isSigned('s', fields(`${list}&pg_sig=${hex('md5', `s;${[...order].join(';')};key`)}`), 'key'),
      order,
    ).toBe(true);
});

test("YooMoney's md5", () => {
  const given = {
    orderSumAmount: '87.10',
    orderSumCurrencyPaycash: '643',
    orderSumBankPaycash: '1001',
    shopId: '13',
    invoiceId: '55',
    customerNumber: '8123294469',
  };
  expect(hex('md5', hashedText('checkOrder', given, 's<kY23653f,{9fcnshwq')).toUpperCase()).toBe(
    '1B35ABE38AA54F2931B0C58646FD1321',
  );
});

test("Praxis's SHA-384, with a null skipped", () => {
  const text = praxisText(
    ['Integration TEST USD', 'Test-Integration-Merchant', null, 1568855392, '1.1', 'ABCDEF'],
    'MerchantSecretKey',
  );
  expect(hex('sha384', text)).toBe(
    'c8d9b1824601bb6e11342afc36cb7281892daead2fbae257ea2d2ff8aa4908d66d5863a429e247d47155c01a0592e482',
  );
});

const read = (body, status = 200) =>
  readStatus(
    { status, body: Buffer.from(body), headers: { 'content-type': 'text/html; charset=UTF-8' } },
    { endpoint: { url: 'http://shop.example/check.php' }, secret: 'key' },
    Options.parse({}),
  );
const in1251 = (text) =>
  Buffer.from(
    [...text]
      .map((letter) => letter.charCodeAt(0))
      .map((code) => (code > 127 ? code - 0x350 : code)),
  );
const refusal = pgReply(
  'check.php',
  { pg_status: 'rejected', pg_description: 'Нет & <мест>', pg_error_description: '' },
  'key',
);

test.each([
  ['CDATA, under the wrong content type', refusal],
  ['byte-order marks and blank lines', `\uFEFF\n\r\n\uFEFF  ${refusal}\n`],
  ['windows-1251 that says it is UTF-8', in1251(refusal)],
  ['UTF-8 that says it is windows-1251', refusal.replace('utf-8', 'windows-1251')],
  [
    'windows-1251 that is signed as such',
    in1251(
      refusal
        .replace('utf-8', 'windows-1251')
        .replace(/[\da-f]{32}/, hex('md5', in1251('check.php;Нет & <мест>;;salt;rejected;key'))),
    ),
  ],
  ['UTF-16', Buffer.from(`\uFEFF${refusal}`, 'utf16le')],
])('a reply in %s is read', (_, body) => {
  expect(read(body)).toEqual({ value: { ok: false, description: 'Нет & <мест>' } });
});

const approval = pgReply('check.php', { pg_status: 'ok' }, 'key');

test.each(
  [
    ['', 'is empty'],
    ['<!DOCTYPE html><html><body>ok</body></html>', 'is an HTML page'],
    [`<br />\n<b>Warning</b>: in check.php\n${approval}`, 'is an HTML page'],
    [
      '<!DOCTYPE response [<!ENTITY s "ok">]><response><pg_status>&s;</pg_status></response>',
      'declares entities',
    ],
    [approval.slice(0, -5), 'is not XML'],
    [approval.replaceAll('response', 'answer'), 'root element is <answer>'],
    ['<response><pg_status>ok</pg_status></response>', 'has no pg_sig'],
    [pgReply('check.php', { pg_status: 'ok' }, 'other'), 'MD5 of "check.php;salt;ok;<secret>"'],
    [pgReply('check.php', { pg_status: 'OK!' }, 'key'), 'pg_status is "OK!"'],
    [
      pgReply('check.php', { pg_status: 'error', pg_error_description: 'No database' }, 'key'),
      'reports an error: No database',
    ],
    [`${'<a>'.repeat(20_000)}${'</a>'.repeat(20_000)}`, 'nested too deeply'],
  ].map(([body, cause]) => [cause, body]),
)('a reply of which we say "%s" is no approval', (cause, body) => {
  expect(read(body).error).toContain(cause);
});
