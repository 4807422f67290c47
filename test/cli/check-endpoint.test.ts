import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runCheckEndpoint } from '../../cli/check-endpoint/index.ts';
import { Lifetime } from '../../cli/lifetime.ts';
import { freedomPayShop, pgReply, praxisShop, yooMoneyShop } from '../dialects/merchants.ts';
import { testServer } from '../support/server.ts';
import { testSettings } from '../support/stack.ts';

const SECRET = `whsec_${'c2VjcmV0'.repeat(4)}`;

async function check(dialect, answer, purpose = 'validation') {
  const [lifetime, printed] = [new Lifetime(), []];
  const log = vi.spyOn(console, 'log').mockImplementation((line) => printed.push(line));
  onTestFinished(() => log.mockRestore());
  const args = [
    '--url',
    `${(await testServer(answer)).url}/check.php`,
    '--dialect',
    dialect,
    '--secret',
    SECRET,
    '--purpose',
    purpose,
  ];
  const passed = await runCheckEndpoint(lifetime, testSettings(), args).then(
    () => true,
    () => false,
  );
  await lifetime.stopAll();
  expect(printed.join()).not.toContain(SECRET);
  return { passed, output: printed.join('\n') };
}

function standardShop({ text, headers }) {
  try {
    return new Webhook(SECRET).verify(text, headers) && { body: { approved: true } };
  } catch {
    return 401;
  }
}

test.each([
  ['standard', standardShop, ['validation', 'result', 'checkout']],
  ['freedompay', freedomPayShop(SECRET).answer, ['validation', 'result']],
  ['yoomoney', yooMoneyShop(SECRET).answer, ['validation', 'result']],
  ['praxis', praxisShop(SECRET).answer, ['validation', 'result']],
  ['yapay', () => ({ body: { providers: [] } }), ['validation', 'providers']],
])('a sound %s endpoint passes', async (dialect, answer, purposes) => {
  for (const purpose of purposes) {
    const { passed, output } = await check(dialect, answer, purpose);
    expect([passed, output.match(/^ok/gm)?.length], output).toEqual([true, 3]);
  }
});

test.each([
  [
    'a redirect',
    'freedompay',
    () => ({ status: 301, headers: { location: '/new' } }),
    'redirects are not followed',
  ],
  [
    'the wrong root',
    'yoomoney',
    () => ({ body: '<paymentAvisoResponse code="0"/>' }),
    'must be <checkOrderResponse>',
  ],
  [
    'another password',
    'yoomoney',
    yooMoneyShop('other').answer,
    /We signed: checkOrder;1.00;840;1001;1;\d+;tenderflow-check;<secret>/,
  ],
  [
    'a badly signed reply',
    'freedompay',
    () => ({ body: pgReply('index.php', { pg_status: 'ok' }, SECRET) }),
    'MD5 of "check.php;salt;ok;<secret>"',
  ],
  [
    'a page that prints the secret',
    'praxis',
    () => ({ body: `<html>Key ${SECRET}` }),
    'Key <secret>',
  ],
  [
    'no check of the signature',
    'freedompay',
    () => ({ body: pgReply('check.php', { pg_status: 'ok' }, SECRET) }),
    'anyone could forge',
  ],
  [
    'a refused repeat',
    'freedompay',
    freedomPayShop(SECRET, (_, count) => ({ pg_status: count === 1 ? 'ok' : 'rejected' })).answer,
    'must get the same answer',
  ],
])('%s is explained', async (_, dialect, answer, explanation) => {
  const { passed, output } = await check(dialect, answer);
  expect(output).toMatch(explanation);
  expect(passed).toBe(false);
});
