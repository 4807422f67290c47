/** That a sound processor of each kind passes is in the contract suite. */
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runCheckProcessor } from '../../cli/check-processor/index.ts';
import { Lifetime } from '../../cli/lifetime.ts';
import { CREDENTIALS } from '../../sandbox/credentials.ts';
import { client } from '../support/client.ts';
import { finished, tenderflow } from '../support/command.ts';
import { testServer } from '../support/server.ts';
import { testSettings, useStack } from '../support/stack.ts';

const stack = useStack({ worker: false });
const GOOD = ['--good-token', 'tok_ok'];
const BASIC = `Basic ${btoa(`${CREDENTIALS.user}:${CREDENTIALS.password}`)}`;

const service = (urlPrefix, password = CREDENTIALS.password) => ({
  kind: 'externalPaymentService',
  settings: { urlPrefix, user: CREDENTIALS.user, listsMovements: true },
  secrets: { password },
});

async function check(config, args = GOOD, lifetime = new Lifetime()) {
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-check-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const path = join(folder, 'processor.json');
  await writeFile(path, typeof config === 'string' ? config : JSON.stringify(config));
  const printed = [];
  const log = vi.spyOn(console, 'log').mockImplementation((line) => printed.push(line));
  const error = await runCheckProcessor(lifetime, testSettings(), [
    '--config',
    path,
    ...args,
  ]).catch(({ message }) => message);
  log.mockRestore();
  await lifetime.stopAll();
  return { error, output: printed.join('\n') };
}

/** The sandbox with a flaw. `flaw` gets the endpoint, the body, and a way to send a body on. */
async function flawed(flaw) {
  const { url } = await testServer(({ path, headers, body }) =>
    flaw(path.slice(1), body, async (sent = body, authorization = headers.authorization) => {
      const reply = await client(stack.sandboxUrl).post(`/processor${path}`, sent, {
        authorization,
      });
      return { status: reply.status, body: reply.body };
    }),
  );
  return service(url);
}

async function leftAtSandbox() {
  const { data } = await client(stack.sandboxUrl).read('/processor/operations');
  const signs = { authorization: 1, reversal: -1, return: -1, deposit: 0 };
  return data.reduce(
    (total, { type, amountMinor }) => total + signs[type] * Number(amountMinor),
    0,
  );
}

test('the command reads its secrets from standard input, and says what it left out', async () => {
  const before = await leftAtSandbox();
  const command = tenderflow(['check-processor', '--config', '-', ...GOOD]);
  command.child.stdin.end(JSON.stringify(service(`${stack.sandboxUrl}/processor`)));
  expect(await command.exited, command.output).toBe(0);
  expect(command.output).toContain("ok    A period's movements");
  expect(command.output).toContain('Not tried: it needs --declined-token.');
  expect(await leftAtSandbox()).toBe(before);
});

test('a stored processor is checked by its name', async () => {
  const { merchantId } = await stack.shop();
  const args = ['check-processor', '--merchant', merchantId, '--processor', 'sandbox', ...GOOD];
  expect(
    await finished(args, {
      DATABASE_URL: stack.wiring.databaseUrl,
      TEMPORAL_ADDRESS: stack.wiring.temporal.address,
      TENDERFLOW_ENCRYPTION_KEY: stack.wiring.encryptionKey,
    }),
  ).toEqual({ code: 0, output: expect.stringContaining('ok    A release') });
});

const accepted = ({ requestId }) => ({
  body: { requestId, status: 'ACCEPT', transactionId: requestId },
});

test.each([
  [
    'pays a repeated refund again',
    () => {
      const seen = new Set();
      return async (endpoint, body, send) => {
        if (endpoint === 'return' && seen.has(body.requestId))
          await send({ ...body, requestId: `${body.requestId}-2` });
        seen.add(body.requestId);
        return send();
      };
    },
    /WRONG A refund of what is left.*\n.*last 4.00 USD should be approved, but it was declined/,
  ],
  [
    'only says that it releases',
    () => (endpoint, body, send) => (endpoint === 'reversal' ? accepted(body) : send()),
    /WRONG A release\n.*A capture after the release was approved/,
  ],
  [
    'takes any password',
    () => (_, body, send) => send(body, BASIC),
    /WRONG Wrong credentials\n.*but it was approved/,
  ],
  [
    'lists our refunds as if they were not ours',
    () => async (_, __, send) => {
      const reply = await send();
      for (const movement of reply.body?.movements ?? []) movement.requestId = null;
      return reply;
    },
    /WRONG One payment's movements\n.*without our key/,
  ],
  [
    'will not release',
    () => (endpoint, _, send) => (endpoint === 'reversal' ? 500 : send()),
    /WRONG Nothing is left held or taken\n.*4.00 USD of sbx_op_\w+ may be left to release by hand.*status 500/,
  ],
])('a service that %s is told so', async (_, flaw, finding) => {
  const { error, output } = await check(await flawed(flaw()));
  expect([error, output]).toEqual(['The processor needs work.', expect.stringMatching(finding)]);
});

test('a hold whose reply is lost is released, as is all after an interruption', async () => {
  const before = await leftAtSandbox();
  const mute = await flawed(async (endpoint, _, send) => {
    const reply = await send();
    return endpoint === 'authorization' ? 'drop' : reply;
  });
  expect((await check(mute)).output).toMatch(
    /^WRONG An authorization\n.*no answer that we can use.*\nok +Nothing is left/,
  );
  const lifetime = new Lifetime();
  const interrupted = await flawed((endpoint, _, send) => {
    if (endpoint === 'deposit') lifetime.end();
    return send();
  });
  expect((await check(interrupted, GOOD, lifetime)).output).toMatch(
    /capture of a part, sent twice\nok +Nothing is left/,
  );
  expect(await leftAtSandbox()).toBe(before);
});

test('a wrong password is named, and no secret is printed', async () => {
  const { output } = await check(service(`${stack.sandboxUrl}/processor`, 'wr0ng-word'));
  expect(output).toMatch(/refused the shop's credentials/);
  const echo = await flawed((_, { requestId }) => ({
    body: { requestId, status: 'REJECT', reasonCode: CREDENTIALS.password },
  }));
  expect((await check(echo)).output).toMatch(/declined with the code (?!sand-1-box)/);
  expect((await check('{"secrets": wr0ng-word}')).error).toBe('--config is not JSON.');
});

test('what may move real money is refused before any call', async () => {
  const { url, requests } = await testServer();
  const live = { kind: 'stripe', settings: { apiUrl: url }, secrets: { apiKey: 'sk_live_abc' } };
  expect((await check(live, ['--test-account'])).error).toMatch(/These keys are live/);
  // Without a token it ends at the next check, so the host is never called, whatever the guard does.
  const remote = service('https://bureau.example');
  expect((await check(remote, [])).error).toMatch(/add --test-account/);
  expect((await check(remote, ['--test-account'])).error).toBe('--good-token is required.');
  expect(requests).toEqual([]);
});

test("Stripe's test cards need not be given", async () => {
  const { url, requests } = await testServer(() => ({
    status: 401,
    body: { error: { type: 'invalid_request_error' } },
  }));
  await check(
    { kind: 'stripe', settings: { apiUrl: url }, secrets: { apiKey: 'sk_test_abc' } },
    [],
  );
  expect(requests.map(({ text }) => text).join()).toContain('payment_method=pm_card_visa');
});
