import { createHmac, randomBytes } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { DAY_MS } from '../../core/time.ts';
import { openSession } from '../../db/access/sessions.ts';
import { findLogin } from '../../db/access/users.ts';
import { CREDENTIALS } from '../../sandbox/credentials.ts';
import { newPassword, pointAtSandbox, seedMerchant } from '../../sandbox/seed.ts';
import { client, succeeded } from './client.ts';
import { testServer } from './server.ts';

const password = newPassword();

export const unique = (prefix) => `${prefix}-${randomBytes(5).toString('hex')}`;
export const card = (token = 'tok_ok', amount = undefined) => ({ type: 'card', token, amount });
export const from = ({ type, id, code }, amount = undefined) =>
  code ? { type, code, amount } : { type, accountId: id, amount };

/** A merchant of the test's own. Its ledger is checked when the test ends. */
export async function openShop(stack) {
  const { database, vault } = stack.parts;
  const secret = await password;
  const seeded = await database.transaction((tx) =>
    seedMerchant(tx, 'Test shop', `${unique('u')}-`, secret),
  );
  const useProcessorAt = (url) =>
    pointAtSandbox(database, vault, seeded.merchantId, `${url}/processor`);
  const shop = Object.assign(new Shop(), client(stack.apiUrl, seeded.apiKey), seeded, {
    stack,
    useProcessorAt,
  });
  shop.processorId = await useProcessorAt(stack.sandboxUrl);
  onTestFinished(async () => {
    if (!shop.booksBrokenOnPurpose)
      expect(await shop.read('/v1/ledger/check')).toEqual({ ok: true, problems: [] });
  });
  return shop;
}

class Shop {
  async customer(details = {}) {
    return (
      await succeeded(
        this.put(`/v1/customers/${unique('c')}`, { email: 'customer@example.com', ...details }),
      )
    ).id;
  }

  async order(total = '100.00', details = {}) {
    const lines = [{ id: 'l1', name: 'Lamp', quantity: 1, unitPrice: total }];
    return (
      await succeeded(this.put(`/v1/orders/${unique('o')}`, { currency: 'USD', lines, ...details }))
    ).id;
  }

  account(type, amount, details = {}) {
    return succeeded(this.post('/v1/accounts', { type, currency: 'USD', amount, ...details }));
  }

  pay(orderId, tenders = [card()], details = {}) {
    return succeeded(this.post('/v1/payments', { orderId, tenders, ...details }));
  }

  async paidOrder(total = '100.00', tenders = [card()], details = {}) {
    const orderId = await this.order(total, details);
    const payment = await this.pay(orderId, tenders);
    expect(payment.state).toBe('captured');
    return { orderId, payment, tenderIds: payment.tenders.map(({ id }) => id) };
  }

  refund(orderId, amount, details = {}) {
    return this.post('/v1/refunds', { orderId, amount, ...details });
  }

  async funds({ id }) {
    const { balance, held, available } = await this.read(`/v1/accounts/${id}`);
    return { balance, held, available };
  }

  async refundable(orderId) {
    return (await this.read(`/v1/orders/${orderId}`)).refundable;
  }

  async paymentState({ id }) {
    const { state, failure } = await this.read(`/v1/payments/${id}`);
    return failure ? `${state} ${failure.code}` : state;
  }

  async attention() {
    return (await this.read('/v1/attention')).data.map(({ kind }) => kind);
  }

  /** What the sandbox processor says that it did. */
  async processorBooks(orderId) {
    const { data } = await client(this.stack.sandboxUrl).read(
      `/processor/operations?orderId=${orderId}`,
    );
    return data.map(({ type, amount }) => `${type} ${amount}`);
  }

  async endpoint(purpose, answer, settings = {}) {
    const server = await testServer(answer);
    const { secret } = await succeeded(
      this.put(`/v1/endpoints/${purpose}`, { url: server.url, ...settings }),
    );
    return { ...server, secret };
  }

  /** Stands between us and the sandbox. `meddle` gets the call, and a way to let it through. */
  async meddleWithProcessor(meddle, timeoutMs) {
    const server = await testServer(({ path, headers, text, body }) => {
      const forward = async () => {
        const { authorization } = headers;
        const reply = await client(this.stack.sandboxUrl)
          .post(path, text, { authorization })
          .catch(() => 'drop');
        return reply === 'drop' ? reply : { status: reply.status, body: reply.body };
      };
      return meddle({ type: path.split('/').pop(), ...body }, forward);
    });
    await this.useProcessorAt(server.url);
    if (timeoutMs) await this.tuneProcessor({ responseTimeMs: timeoutMs });
    const keysOf = (type) =>
      server.requests.filter(({ path }) => path.endsWith(type)).map(({ body }) => body.requestId);
    return { ...server, keysOf };
  }

  tuneProcessor(settings) {
    return succeeded(this.put(`/v1/processors/${this.processorId}`, { settings }));
  }

  /** A card that is saved to a new customer. */
  async savedCard(token = 'tok_ok', details = {}) {
    const customerId = await this.customer();
    const { id } = await succeeded(
      this.post('/v1/sources', { type: 'creditCard', currency: 'USD', token, ...details }),
    );
    await succeeded(this.post(`/v1/customers/${customerId}/sources/${id}`));
    return { customerId, sourceId: id, tender: { type: 'source', sourceId: id } };
  }

  /** Signed by the Standard Webhooks rule, written out, as a processor has none of our code. */
  processorEvent(reply, secret = CREDENTIALS.eventSecret) {
    const body = JSON.stringify(reply);
    const [id, timestamp] = [unique('evt'), String(Math.floor(Date.now() / 1000))];
    const signature = createHmac('sha256', Buffer.from(secret.slice('whsec_'.length), 'base64'))
      .update(`${id}.${timestamp}.${body}`)
      .digest('base64');
    const headers = {
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': `v1,${signature}`,
    };
    return client(this.stack.apiUrl).post(
      `/v1/processors/${this.processorId}/events`,
      body,
      headers,
    );
  }

  /** A client of the Agent API, or of the Admin API for the role `admin`. */
  login(role, api) {
    return this.loginAs(
      this.users.find((user) => user.role === role),
      api,
    );
  }

  async loginAs({ username, password, role }, api = role === 'admin' ? 'admin' : 'agent') {
    const form = new URLSearchParams({ grant_type: 'password', username, password });
    const { access_token } = await succeeded(
      client(this.stack.apiUrl).post(`/cc${api}/v1/login`, form),
    );
    return { ...client(`${this.stack.apiUrl}/cc${api}/v1/`, access_token), username };
  }

  /** The same without the password, whose hash is slow on purpose. */
  async staff(role, audience = role === 'admin' ? 'admin' : 'agent') {
    const { database } = this.stack.parts;
    const { id, username } = await findLogin(
      database,
      this.users.find((user) => user.role === role).username,
    );
    const holder = {
      merchantId: this.merchantId,
      audience,
      userId: id,
      apiKeyId: null,
      customerId: null,
    };
    const { token } = await openSession(database, holder, this.stack.now(), 365 * DAY_MS);
    return { ...client(`${this.stack.apiUrl}/cc${audience}/v1/`, token), username };
  }

  async shopper(customerId) {
    const { token } = await succeeded(this.post(`/v1/customers/${customerId}/tokens`));
    return client(`${this.stack.apiUrl}/ccstore/v1/`, token);
  }

  /** One credential for each security scheme. */
  async credentials() {
    return {
      apiKey: this.apiKey,
      yapayToken: (
        await succeeded(client(this.stack.apiUrl).post('/api/v1/login', this.users.at(-1)))
      ).accessToken,
      publicKey: (
        await succeeded(this.put('/v1/pricing', { baseCountry: 'US', baseCurrency: 'USD' }))
      ).publicKey,
      agentToken: (await this.staff('supervisor')).token,
      adminToken: (await this.staff('admin')).token,
      storeToken: (await this.shopper(await this.customer())).token,
    };
  }

  /** The same merchant by way of an API that answers at once, without waiting for a workflow. */
  async impatient() {
    const { settings } = this.stack.wiring;
    this.stack.impatientUrl ??= await this.stack.startApi({
      settings: { ...settings, TENDERFLOW_WAIT_MS: 0 },
    });
    return this.via(this.stack.impatientUrl);
  }

  via(apiUrl) {
    return Object.assign(Object.create(this), client(apiUrl, this.apiKey), {
      stack: { ...this.stack, apiUrl },
    });
  }
}
