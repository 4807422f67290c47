import { createHmac } from 'node:crypto';
import { client, succeeded } from './client.ts';
import { testServer } from './server.ts';
import { Account } from './stripe-stand-in/account.ts';
import { API_KEY, Api, described } from './stripe-stand-in/api.ts';

const WEBHOOK_SECRET = 'whsec_for_tests';

const DISPUTE_STATUSES = { open: 'needs_response', closed: 'warning_closed' };

/** By the rule of docs.stripe.com/webhooks, written out, as Stripe has none of our code. */
export function signed(event, secret = WEBHOOK_SECRET) {
  const body = JSON.stringify(event);
  const time = Math.floor(Date.now() / 1000);
  const signature = createHmac('sha256', secret).update(`${time}.${body}`).digest('hex');
  return { headers: { 'stripe-signature': `t=${time},v1=${signature}` }, body };
}

/** What the shop's staff and the banks do at Stripe. Amounts are in currencies whose decimals are ISO's. */
function dashboardOf(account) {
  const units = ({ minor }) => minor.toNumber();
  let taken = 0;
  return {
    refund: async (id, amount) => account.refund({ payment_intent: id, amount: units(amount) }).id,
    failRefund: async (id) => account.failRefund(account.get(id)),
    async capture(id, amount) {
      account.capture(account.get(id), { amount_to_capture: units(amount) });
    },
    async cancel(id) {
      account.cancel(account.get(id));
    },
    async lapse(id) {
      account.cancel(account.get(id), { hasLapsed: true });
    },
    async dispute(id, amount, { inquiry } = {}) {
      const status = inquiry ? 'warning_needs_response' : 'needs_response';
      return account.dispute(account.get(id), units(amount), status).id;
    },
    /** Takes one of our states, or one of Stripe's statuses. */
    async decideDispute(id, state) {
      account.moveDispute(account.get(id), DISPUTE_STATUSES[state] ?? state);
    },
    /** All events since the last call, oldest first. None is delivered unless a test does that. */
    async takeEvents() {
      const events = account.all('event').slice(taken);
      taken += events.length;
      return events.map((event) => signed(event));
    },
  };
}

/** What a customer does on the page at an `actionUrl`. */
function customerOf(account) {
  const at = (url) => account.get(url.split('/').pop());
  return {
    authenticate(url, passes = true) {
      const intent = at(url);
      if (intent.object === 'setup_intent') account.endSetup(intent, passes);
      else if (passes) account.hold(intent);
      else account.fail(intent, { code: 'payment_intent_authentication_failure' });
    },
    pay: (url, kind = 'good') => account.paySession(at(url), account.newCard(kind)),
    leave: (url) => account.endSession(at(url), 'expired'),
  };
}

/** A Stripe account that lasts for the test. `meddle` gets each request, and a way to let it through. */
export async function stripeStandIn(meddle = (_, forward) => forward()) {
  const account = new Account();
  const api = new Api(account);
  const { url, requests } = await testServer((request) =>
    meddle(described(request), async () => api.answer(request)),
  );
  const dashboard = dashboardOf(account);
  const config = {
    kind: 'stripe',
    settings: { apiUrl: url },
    secrets: { apiKey: API_KEY, webhookSecret: WEBHOOK_SECRET },
  };
  return {
    account,
    requests,
    config,
    dashboard,
    customer: customerOf(account),
    fail: api.fail.bind(api),
    token: (kind = 'good') => account.newCard(kind),
    sent: (action) => requests.filter((it) => it.action === action),

    /** Stripe's own record of an order, or of all orders, in its units. */
    books(orderId) {
      const books = { held: 0, kept: 0 };
      for (const intent of account.all('payment_intent')) {
        if (orderId && intent.metadata.order_id !== orderId) continue;
        books.held += intent.status === 'requires_capture' ? intent.amount : 0;
        books.kept += account.keptOf(intent);
      }
      return books;
    },

    /** Makes it the shop's first choice of processor. */
    async connect(shop) {
      const { id } = await succeeded(shop.post('/v1/processors', { name: 'stripe', ...config }));
      const send = ({ headers, body }) =>
        client(shop.stack.apiUrl).post(`/v1/processors/${id}/events`, body, headers);
      const deliver = async () => {
        for (const event of await dashboard.takeEvents()) await succeeded(send(event));
      };
      return Object.assign(this, { processorId: id, send, deliver });
    },
  };
}
