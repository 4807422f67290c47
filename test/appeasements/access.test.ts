import { describe, expect, test } from 'vitest';
import { MINUTE_MS } from '../../core/time.ts';
import { client, refusal, succeeded } from '../support/client.ts';
import { external, openDesk } from '../support/desk.ts';
import { unique } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const login = (api, { username, password }) =>
  client(stack.apiUrl).post(
    `/cc${api}/v1/login`,
    new URLSearchParams({ grant_type: 'password', username, password }),
  );

describe.each(['agent', 'admin'])('a token of the %s API', (api) => {
  test('can be verified and refreshed, and a logout ends it with its refreshed twin', async () => {
    const first = await (await stack.shop()).login(api);
    expect(await succeeded(first.post('verify'))).toMatchObject({
      success: true,
      username: first.username,
      role: api,
    });
    const refreshed = await succeeded(first.post('refresh'));
    expect(refreshed).toMatchObject({ token_type: 'bearer', expires_in: 900 });
    const second = client(`${stack.apiUrl}/cc${api}/v1/`, refreshed.access_token);
    await succeeded(second.post('logout'));
    expect([(await first.post('verify')).status, (await second.post('verify')).status]).toEqual([
      401, 401,
    ]);
  });

  test('expires', async () => {
    const staff = await (await stack.shop()).login(api);
    await stack.skip(16 * MINUTE_MS);
    expect((await staff.get('appeasements')).body).toMatchObject({
      status: '401',
      code: 'unauthenticated',
    });
  });
});

test('an API key logs in to the Admin API only, and an agent to the Agent API only', async () => {
  const shop = await stack.shop();
  const form = new URLSearchParams({ grant_type: 'client_credentials' });
  const { access_token } = await succeeded(shop.post('/ccadmin/v1/login', form));
  await client(stack.apiUrl, access_token).read('/ccadmin/v1/users');
  expect(await refusal(shop.post('/ccagent/v1/login', form))).toBe(
    '400 unsupported_grant_type grant_type',
  );
  expect((await login('admin', shop.users[1])).status).toBe(403);
});

test('ten wrong passwords, even at once, shut a username out for five minutes', async () => {
  const [user, other] = (await stack.shop()).users;
  const guesses = await Promise.all(
    Array.from({ length: 14 }, () => login('agent', { ...user, password: 'wrong' })),
  );
  expect([401, 429].map((code) => guesses.filter(({ status }) => status === code).length)).toEqual([
    10, 4,
  ]);
  const shutOut = await login('agent', { ...user, username: user.username.toUpperCase() });
  expect([shutOut.status, Number(shutOut.headers.get('retry-after')) > 200]).toEqual([429, true]);
  expect((await login('agent', other)).status).toBe(200);
  await stack.skip(5 * MINUTE_MS);
  expect((await login('agent', user)).status).toBe(200);
});

test("a change of a user's role, password or standing takes effect on their tokens at once", async () => {
  const desk = await openDesk(stack);
  const user = await desk.colleague();
  const submit = () =>
    user.post('appeasements/submit', { orderId: desk.orderId, appeasementRefunds: [external(1)] });
  await succeeded(submit());
  await succeeded(desk.admin.put(`users/${user.id}`, { role: 'agent' }));
  expect((await submit()).status).toBe(403);
  const changed = { ...user, password: 'another long password' };
  await succeeded(desk.admin.put(`users/${user.id}`, { password: changed.password }));
  expect([
    (await submit()).status,
    (await login('agent', user)).status,
    (await login('agent', changed)).status,
  ]).toEqual([401, 401, 200]);
  await desk.admin.delete(`users/${user.id}`);
  expect((await login('agent', changed)).status).toBe(401);
  const { text } = await desk.shop.get(`/v1/audit?subjectId=${user.id}`);
  expect([text.match(/admin\w+User/g), text.includes('long')]).toEqual([
    ['adminDeleteUser', 'adminUpdateUser', 'adminUpdateUser', 'adminCreateUser'],
    false,
  ]);
});

test('admins manage users, sites and organizations', async () => {
  const admin = await (await stack.shop()).staff('admin');
  const user = { username: unique('u'), password: 'a long enough password', role: 'agent' };
  expect(await refusal(admin.post('users', { ...user, password: 'short' }))).toBe(
    '400 invalid_request password',
  );
  await succeeded(admin.post('users', user));
  expect(
    await refusal(admin.post('users', { ...user, username: user.username.toUpperCase() })),
  ).toBe('409 username_taken username');
  expect((await admin.get('users')).text).not.toMatch(/scrypt|password/i);
  await succeeded(admin.post('sites', { id: 'uk', name: 'UK' }));
  expect(
    await succeeded(admin.put('sites/uk', { properties: { remorsePeriodSeconds: 60 } })),
  ).toMatchObject({ name: 'UK', remorsePeriodSeconds: 60 });
  await succeeded(admin.post('organizations', { id: 'guild', name: 'Guild' }));
  expect(await refusal(admin.post('organizations', { id: 'guild', name: 'Other' }))).toBe(
    '409 id_taken id',
  );
  await admin.delete('organizations/guild');
  expect((await admin.read('organizations?q=active eq false')).items).toEqual([
    { id: 'guild', name: 'Guild', active: false },
  ]);
});
