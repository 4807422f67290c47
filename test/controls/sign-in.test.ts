import { describe, expect, test } from 'vitest';
import { codeOf } from '../support/authenticator.ts';
import { client, refusal, succeeded } from '../support/client.ts';
import { useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';

const stack = useStack();

const post = (path, { username, password }, more = {}, { url = stack.apiUrl, from } = {}) =>
  client(url).post(
    path,
    { grant_type: 'password', username, password, ...more },
    from && { 'x-forwarded-for': from },
  );
const login = (user, more, how) => post('/ccagent/v1/login', user, more, how);
const statuses = async (requests) =>
  (await Promise.all(requests)).map(({ status }) => status).sort();
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function enrolled() {
  const shop = await stack.shop();
  const user = shop.users.at(-1);
  const own = await shop.staff('admin', 'agent');
  const { secret, enrolmentToken } = await succeeded(
    own.post('me/totp', { password: user.password }),
  );
  const confirm = () =>
    own.post('me/totp/confirm', { enrolmentToken, code: codeOf(secret, stack.now()) });
  const { recoveryCodes } = await succeeded(confirm());
  async function nextCode() {
    await stack.skip(30_000);
    return codeOf(secret, stack.now());
  }
  return { shop, user, own, secret, confirm, recoveryCodes, nextCode };
}

describe('two-factor sign-in', () => {
  test("the test's own codes are the RFC's", () => {
    expect(codeOf('GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ', new Date(1_111_111_109_000))).toBe('081804');
  });

  test('no login works without the code, and each works with it', async () => {
    const { user, nextCode } = await enrolled();
    for (const path of [
      '/ccagent/v1/login',
      '/ccadmin/v1/login',
      '/ccadmin/v1/mfalogin',
      '/api/v1/login',
    ]) {
      expect(await refusal(post(path, user)), path).toBe('401 totp_required');
      expect(await refusal(post(path, user, { totp_code: 'abcdef' })), path).toBe(
        '401 totp_invalid',
      );
      await succeeded(post(path, user, { totp_code: await nextCode() }));
    }
    const signIn = (code) => visitor().post(`${stack.apiUrl}/console/sign-in`, { ...user, code });
    expect([(await signIn('')).status, (await signIn(await nextCode())).status]).toEqual([
      401, 303,
    ]);
  });

  test('a code works once, also at once, and so does an enrolment', async () => {
    const { user, nextCode, recoveryCodes, confirm, secret } = await enrolled();
    for (const totp_code of [await nextCode(), recoveryCodes[3].toUpperCase()])
      expect(await statuses(times(3, () => login(user, { totp_code })))).toEqual([200, 401, 401]);
    await stack.skip(300_000);
    const stale = codeOf(secret, new Date(stack.now().getTime() - 90_000));
    expect(await refusal(login(user, { totp_code: stale }))).toBe('401 totp_invalid');
    expect(await refusal(confirm())).toBe('409 enrolment_outdated enrolmentToken');
  });

  test('ten wrong codes shut out even the right one', async () => {
    const { user, nextCode } = await enrolled();
    await Promise.all(times(10, () => login(user, { totp_code: 'wrong' })));
    expect(await refusal(login(user, { totp_code: await nextCode() }))).toBe(
      '429 too_many_attempts',
    );
  });

  test('a token alone cannot replace the app, an admin resets it, and the log has no secret', async () => {
    const { shop, user, own, secret, recoveryCodes } = await enrolled();
    expect(await refusal(own.post('me/totp', { password: user.password }))).toBe(
      '400 totp_required code',
    );
    const { access_token } = await succeeded(
      shop.post('/ccadmin/v1/login', { grant_type: 'client_credentials' }),
    );
    const admin = client(`${stack.apiUrl}/ccadmin/v1/`, access_token);
    const { id } = (await admin.read('users')).items.find(({ twoFactor }) => twoFactor);
    await succeeded(admin.delete(`users/${id}/totp`));
    expect(await statuses([own.post('verify'), login(user)])).toEqual([200, 401]);
    const log = (await shop.get('/v1/audit')).text;
    expect(log).toContain('completeTotpEnrolment');
    for (const hidden of [secret, user.password, ...recoveryCodes])
      expect(log).not.toContain(hidden);
  });

  test('requiring it takes an admin, and leaves others nothing but enrolment', async () => {
    const { shop, own } = await enrolled();
    const [agent] = shop.users;
    const before = await shop.staff('agent');
    const { key } = await succeeded(
      shop.post('/v1/keys', { name: 'Settings', scopes: ['settings'] }),
    );
    const set = (api, requireTwoFactor) => api.put('/v1/settings', { requireTwoFactor });
    await succeeded(set(shop, true));
    await succeeded(set(client(stack.apiUrl, key), true));
    expect(await refusal(set(client(stack.apiUrl, key), false))).toBe('403 forbidden');
    expect([(await before.post('refresh')).status, (await own.post('refresh')).status]).toEqual([
      401, 200,
    ]);
    expect(await refusal(login(agent))).toBe('403 totp_enrolment_required');
    const browser = visitor();
    await browser.post(`${stack.apiUrl}/console/sign-in`, agent);
    const { field } = await browser.get(`${stack.apiUrl}/console/me`);
    for (const answer of [
      await browser.get(`${stack.apiUrl}/console`),
      await browser.post(`${stack.apiUrl}/console/orders/1`, { csrf: field('csrf'), do: 'draft' }),
    ])
      expect(answer.location).toBe('/console/me');
  });
});

test('a new password ends the other logins, even one that keeps refreshing itself', async () => {
  const shop = await stack.shop();
  const [user] = shop.users;
  const [own, thief] = [await shop.staff('agent'), await shop.staff('agent')];
  const change = (currentPassword) =>
    own.post('me/password', { currentPassword, newPassword: 'another long password' });
  expect(await refusal(change('wrong'))).toBe('400 wrong_password currentPassword');
  let isChanged = false;
  const changing = succeeded(change(user.password)).finally(() => {
    isChanged = true;
  });
  let { token } = thief;
  const withToken = (path) => client(stack.apiUrl, token).post(`/ccagent/v1/${path}`);
  while (!isChanged) token = (await withToken('refresh')).body.access_token ?? token;
  await changing;
  const after = [
    own.post('verify'),
    withToken('verify'),
    login(user),
    login({ ...user, password: 'another long password' }),
  ];
  expect((await Promise.all(after)).map(({ status }) => status)).toEqual([200, 401, 401, 200]);
});

test('a key that is used again for another password is refused, and not taken for done', async () => {
  const shop = await stack.shop();
  const own = await shop.staff('agent');
  const change = (currentPassword, newPassword) =>
    own.post('me/password', { currentPassword, newPassword }, { 'idempotency-key': 'k' });
  await succeeded(change(shop.users[0].password, 'the first new password'));
  expect(await refusal(change('the first new password', 'the second new password'))).toBe(
    '409 idempotency_key_reused Idempotency-Key',
  );
});

describe('throttles', () => {
  test('right passwords do not count, however many come at once', async () => {
    const [user] = (await stack.shop()).users;
    expect(await statuses(times(30, () => login(user)))).toEqual(Array(30).fill(200));
  });

  test('wrong ones shut out their address alone, which only a trusted proxy can name', async () => {
    const [user, other] = (await stack.shop()).users;
    const settings = { ...stack.wiring.settings, TENDERFLOW_TRUSTED_PROXIES: ['127.0.0.0/8'] };
    const url = await stack.startApi({ settings });
    const wrong = (who, how) => login({ ...who, password: 'wrong' }, {}, how);
    // The client writes the start of the header itself.
    await Promise.all(times(10, (n) => wrong(user, { url, from: `192.0.2.${n}, 203.0.113.9` })));
    expect((await login(user, {}, { url, from: '203.0.113.9' })).status).toBe(429);
    expect((await login(user, {}, { url, from: '203.0.113.10' })).status).toBe(200);
    await Promise.all(times(10, (n) => wrong(other, { from: `192.0.2.${n}` })));
    expect((await login(other, {}, { from: '203.0.113.10' })).status).toBe(429);
  });
});
