import { createDecipheriv, randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { MINUTE_MS } from '../../core/time.ts';
import { refusal, succeeded } from '../support/client.ts';
import { testServer } from '../support/server.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';

const stack = useStack();
const PASSWORD = 'open <sesame> & "more"';

const valueIn = (text, name) =>
  text
    .match(new RegExp(`<${name}[^>]*>([^<]*)`))?.[1]
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
const yes = (
  id,
) => `<successful>true</successful><ns2:userKey><externalReferenceID>${id}</externalReferenceID></ns2:userKey>
  <ns2:extendedAttributes><item><name>tier</name><value>gold</value></item></ns2:extendedAttributes>`;
const no =
  '<successful>false</successful><errorCode>5</errorCode><errorMessage>The email is taken</errorMessage>';

/** Every user has the same email address. A login, or a session token, is the user's id. */
async function scene(settings = {}) {
  const shop = await stack.shop();
  const system = { down: [], firstName: 'First' };
  const answers = {
    Login: (text) => (valueIn(text, 'password') === PASSWORD ? yes(valueIn(text, 'loginID')) : no),
    ValidateSession: (text) =>
      valueIn(text, 'sessionToken') === 'stale' ? no : yes(valueIn(text, 'sessionToken')),
    CreateUserProfile: (text) =>
      valueIn(text, 'email').startsWith('taken') ? no : yes('new-user'),
    GetUserProfile:
      () => `<ns2:userInfo><firstName>${system.firstName}</firstName><email>same@example.com</email>
      <shippingAddress><line1>1 High Street</line1><line3 xsi:nil="true"/></shippingAddress></ns2:userInfo>`,
  };
  const { url, requests } = await testServer(({ text }) => {
    const [, name] = text.match(/<ns1:(\w+)Request/);
    if (system.down.includes(name)) return 503;
    return {
      body: `<ns1:${name}Response xmlns:ns1="a" xmlns:ns2="b" xmlns:xsi="c">${answers[name](text)}</ns1:${name}Response>`,
    };
  });
  const { accountUrl } = await succeeded(
    shop.put('/v1/sites/default/sign-on', { url, cookie: 'shop', parameter: 'token', ...settings }),
  );
  const shopper = visitor();
  return {
    ...{ shop, system, requests, accountUrl, shopper },
    signIn: (login = 'u1', who = shopper) => who.post(accountUrl, { login, password: PASSWORD }),
    isSignedIn: async () => (await shopper.get(accountUrl)).text.includes('Sign out'),
  };
}

test('a shopper is known by externalReferenceID, never by email, and the password is kept nowhere', async () => {
  const { shop, signIn } = await scene();
  await signIn('u1');
  await signIn('u2', visitor());
  for (const id of ['u1', 'u2']) {
    expect(await shop.read(`/v1/customers/${id}`)).toMatchObject({
      email: 'same@example.com',
      profile: { shippingAddress: { line1: '1 High Street' }, attributes: { tier: 'gold' } },
    });
  }
  const { database } = stack.parts;
  for (const { tablename } of await runSql(
    database,
    sql`select tablename from pg_tables where schemaname = 'public'`,
  ))
    expect(
      await runSql(
        database,
        sql`select from ${sql.raw(tablename)} t where t::text like '%sesame%'`,
      ),
      tablename,
    ).toEqual([]);
});

test("the shop's cookie or parameter signs a shopper on, and the session ends with that cookie", async () => {
  const { accountUrl, shopper, requests, isSignedIn } = await scene({
    extraTokens: ['device'],
    extendedAttributes: { channel: 'web' },
  });
  Object.assign(shopper.cookies, { shop: 'u1', device: 'd7' });
  expect([await isSignedIn(), await isSignedIn(), requests.length]).toEqual([true, true, 2]);
  expect(requests[0].text).toMatch(/channel.*web.*device.*d7/);
  shopper.cookies.shop = 'stale';
  expect(await isSignedIn()).toBe(false);
  delete shopper.cookies.shop;
  expect(await isSignedIn()).toBe(false);
  expect((await shopper.get(`${accountUrl}?token=u2`)).location).toBe(new URL(accountUrl).pathname);
  expect(await isSignedIn()).toBe(true);
});

test('a failed validation or fetch is silent, and a failed login or registration asks for another try', async () => {
  const { shop, system, accountUrl, shopper, signIn } = await scene();
  const register = (email) =>
    visitor().post(accountUrl, {
      do: 'register',
      firstName: 'A',
      lastName: 'B',
      email,
      password: 'x',
    });
  await signIn();
  expect((await register('taken@example.com')).text).toContain('The email is taken');
  Object.assign(system, { down: ['GetUserProfile'], firstName: 'Changed' });
  expect([(await signIn()).status, (await register('new@example.com')).status]).toEqual([303, 303]);
  expect((await shop.read('/v1/customers/u1')).firstName).toBe('First');
  expect((await shop.read('/v1/customers/new-user')).email).toBe('new@example.com');

  system.down = ['Login', 'ValidateSession', 'CreateUserProfile'];
  expect((await visitor({ shop: 'u1' }).get(accountUrl)).html).not.toContain('role="alert"');
  for (const { text } of [await signIn('u1', visitor()), await register('b@example.com')])
    expect(text).toContain('Please try again');
  await shopper.get(`${accountUrl}/profile-changed`);
  expect((await shop.read('/v1/customers/u1')).firstName).toBe('Changed');
});

test.each([
  [{}, 60],
  [{ sessionMinutes: 5 }, 5],
])('with %j a session ends after %i idle minutes', async (settings, minutes) => {
  onTestFinished(() => {
    stack.offsetMs = 0;
  });
  const { signIn, isSignedIn } = await scene(settings);
  await signIn();
  const seen = [];
  for (const idle of [minutes - 1, minutes - 1, minutes]) {
    await stack.skip(idle * MINUTE_MS);
    seen.push(await isSignedIn());
  }
  expect(seen).toEqual([true, true, false]);
});

test("the shop's pages are told to return only to us, or to an address on the list", async () => {
  const links = {
    logoutUrl: 'https://id.example/out?a=1',
    forgotPasswordUrl: 'https://id.example/forgot',
    profileUrl: 'https://id.example/me',
  };
  const { accountUrl, shopper, signIn, isSignedIn } = await scene({
    ...links,
    allowedReturnUrls: ['https://shop.example/store'],
  });
  const back = ({ location }) => new URL(location).searchParams.get('return_to');
  const ask = async (returnTo) =>
    back(await shopper.get(`${accountUrl}/forgot-password?${new URLSearchParams({ returnTo })}`));
  expect(await ask('https://shop.example/store/cart?x=1')).toBe(
    'https://shop.example/store/cart?x=1',
  );
  for (const address of [
    'https://shop.example.evil.example/store',
    'https://shop.example/storefront',
    'https://shop.example/store/../x',
    '//evil.example',
    '/\\evil.example',
    'javascript:alert(1)',
  ])
    expect(await ask(address), address).toBe(accountUrl);
  expect(back(await shopper.get(`${accountUrl}/profile`))).toContain(
    `${accountUrl}/profile-changed`,
  );
  await signIn();
  const cookies = { ...shopper.cookies };
  expect((await shopper.post(`${accountUrl}/sign-out`, {})).location).toMatch(
    'https://id.example/out?a=1&return_to=',
  );
  Object.assign(shopper.cookies, cookies);
  expect(await isSignedIn()).toBe(false);
});

test('a shopper can spend their own credit only', async () => {
  const { shop, shopper, signIn } = await scene();
  const other = visitor();
  await signIn('u1');
  await signIn('u2', other);
  const credit = await shop.account('storeCredit', '100', { customerId: 'u1' });
  const open = async (customerId) =>
    (
      await succeeded(
        shop.post('/v1/checkout-sessions', { orderId: await shop.order('30', { customerId }) }),
      )
    ).link;
  const apply = async (who, link) => (await who.post(link, { do: 'apply', id: credit.id })).status;
  const [guests, mine, theirs] = [await open(), await open('u1'), await open('u2')];
  expect([
    await apply(other, guests),
    await apply(visitor(), mine),
    await apply(shopper, theirs),
    await apply(shopper, guests),
  ]).toEqual([409, 409, 409, 303]);
  expect((await other.get(guests)).text).toContain('Pay $30.00');
  await shopper.pay(guests);
  expect((await shop.funds(credit)).balance).toBe('70.00');
});

test('a shop can send its guest order again as fulfilled, after a signed-in shopper has paid it', async () => {
  const { shop, shopper, signIn } = await scene();
  await signIn('u1');
  const credit = await shop.account('storeCredit', '100', { customerId: 'u1' });
  const orderId = await shop.order('30');
  const { link } = await succeeded(shop.post('/v1/checkout-sessions', { orderId }));
  await shopper.post(link, { do: 'apply', id: credit.id });
  await shopper.pay(link);
  const lines = [{ id: 'l1', name: 'Lamp', quantity: 1, unitPrice: '30' }];
  expect(
    await succeeded(
      shop.put(`/v1/orders/${orderId}`, { currency: 'USD', lines, state: 'fulfilled' }),
    ),
  ).toMatchObject({ state: 'fulfilled', customerId: 'u1', paid: '30.00' });
});

test("credit that is offered for one customer's order is not another shopper's to spend", async () => {
  const { shop, shopper, signIn } = await scene();
  await signIn('u2');
  const options = { storeCredits: [{ upstreamId: 'c', name: 'Gift', amount: 5 }] };
  const orderId = await shop.order('30', { customerId: await shop.customer() });
  const { link } = await succeeded(shop.post('/v1/checkout-sessions', { orderId, options }));
  for (const who of [shopper, visitor()])
    expect((await who.post(link, { do: 'applyCredit', id: 0 })).status).toBe(400);
});

test("a token that is refused ends the session before it, and signing out outlasts the shop's cookie", async () => {
  const { accountUrl, shopper, signIn, isSignedIn } = await scene();
  await signIn();
  await shopper.get(`${accountUrl}?token=stale`);
  const seen = [await isSignedIn()];
  shopper.cookies.shop = 'u1';
  seen.push(await isSignedIn());
  await shopper.post(`${accountUrl}/sign-out`, {});
  expect([...seen, await isSignedIn()]).toEqual([false, true, false]);
});

test('in the JSON form, with the password encrypted', async () => {
  const [shop, key] = [await stack.shop(), randomBytes(32)];
  const reply = {
    LoginResponse: {
      successful: { __text: 'true' },
      userKey: { externalReferenceID: { __text: 'j1' }, __prefix: 'ns2' },
      __prefix: 'ns1',
    },
  };
  const { url, requests } = await testServer(() => ({ body: reply }));
  const { accountUrl } = await succeeded(
    shop.put('/v1/sites/default/sign-on', {
      url,
      format: 'json',
      secrets: { passwordKey: key.toString('base64') },
    }),
  );
  expect((await visitor().post(accountUrl, { login: 'me', password: PASSWORD })).status).toBe(303);
  const { userKey, password } = requests[0].body.LoginRequest;
  expect(userKey).toMatchObject({
    loginID: { __text: 'me', '_xsi:type': 'xsd:string' },
    userID: { '_xsi:nil': 'true' },
  });
  const bytes = Buffer.from(password.__text, 'base64');
  const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12)).setAuthTag(
    bytes.subarray(-16),
  );
  expect(`${decipher.update(bytes.subarray(12, -16))}${decipher.final()}`).toBe(PASSWORD);
});

test('outside test mode the user system must be on https', async () => {
  const shop = (await stack.shop()).via(await stack.startApi({ dev: false }));
  expect(await refusal(shop.put('/v1/sites/default/sign-on', { url: stack.sandboxUrl }))).toBe(
    '400 invalid_request url',
  );
});
