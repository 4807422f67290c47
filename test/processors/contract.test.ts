/** What every processor must do, seen through the product and at its connector. To add one, add a row to PROCESSORS. */
import { afterAll, describe, expect, test } from 'vitest';
import { requestFor } from '../../cli/check-processor/till.ts';
import { connectBoth, tryProcessor } from '../../cli/check-processor/try-processor.ts';
import { addressPolicy, LOOPBACK_NETWORKS } from '../../connectors/http/address-policy.ts';
import { GuardedClient } from '../../connectors/http/guarded-client.ts';
import { Money } from '../../core/money/money.ts';
import { DAY_MS, later, MINUTE_MS } from '../../core/time.ts';
import { CREDENTIALS } from '../../sandbox/credentials.ts';
import { client, succeeded } from '../support/client.ts';
import { dashboardOf } from '../support/dashboard.ts';
import { testServer } from '../support/server.ts';
import { card, unique } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { stripeStandIn } from '../support/stripe.ts';

const stack = useStack();
const http = new GuardedClient(addressPolicy(LOOPBACK_NETWORKS));
afterAll(() => http.close());

const usd = (amount) => Money.parse(amount, { code: 'USD', digits: 2 }, 'amount');
const letThrough = (_key, forward) => forward();

/**
 * A row opens an account for one order, and passes each call that has a key through `meddle`.
 * - `config` is for `POST /v1/processors`, and `token` gives a good, a declined or a challenged card.
 * - `books` reads the processor's own records of the order, in minor units.
 * - `refusal` is its reply with a status of 400, 401 or 429.
 * - `dashboard` does things without us. No event is sent: `takeEvents` gives those since the last call.
 */
const PROCESSORS = {
  async 'External Payment Service'(orderId, meddle) {
    const sandbox = client(stack.sandboxUrl);
    const { url } = await testServer(({ path, headers: { authorization }, body }) =>
      meddle(body.requestId, async () => {
        const reply = await sandbox.post(`/processor${path}`, body, { authorization });
        return { status: reply.status, body: reply.body };
      }),
    );
    const { user, ...secrets } = CREDENTIALS;
    const settings = {
      urlPrefix: url,
      user,
      listsMovements: true,
      minimumAmounts: { USD: '0.50' },
    };
    const theirs = dashboardOf({ stack });
    const action = (name) => (authorization, amount, details) =>
      theirs[name]({ authorization }, { amount: amount?.toString(), notify: false, ...details });
    let taken = 0;
    return {
      config: { kind: 'externalPaymentService', settings, secrets },
      token: (kind) =>
        ({ good: 'tok_ok', declined: 'tok_declined', challenged: 'tok_redirect' })[kind],
      async books() {
        const { data } = await sandbox.read(`/processor/operations?orderId=${orderId}`);
        const sum = (type) =>
          data
            .filter((it) => it.type === type)
            .reduce((total, it) => total + Number(it.amountMinor), 0);
        return {
          held: sum('authorization') - sum('deposit') - sum('reversal'),
          kept: sum('deposit') - sum('return'),
        };
      },
      refusal: (status) => status,
      dashboard: {
        ...Object.fromEntries(
          ['refund', 'capture', 'cancel', 'lapse', 'dispute'].map((name) => [name, action(name)]),
        ),
        failRefund: (reference) => theirs.failRefund(reference, { notify: false }),
        decideDispute: (reference, state) =>
          theirs.decideDispute(reference, state, { notify: false }),
        async takeEvents() {
          const events = (await theirs.events(orderId)).slice(taken);
          taken += events.length;
          return events;
        },
      },
    };
  },

  async Stripe(orderId, meddle) {
    const { config, token, books, dashboard } = await stripeStandIn(({ headers }, forward) =>
      headers['idempotency-key'] ? meddle(headers['idempotency-key'], forward) : forward(),
    );
    const refusal = (status) => ({
      status,
      body: { error: { type: 'invalid_request_error', message: 'No.' } },
    });
    return { config, token, books: async () => books(orderId), refusal, dashboard };
  },
};

describe.each(Object.entries(PROCESSORS))('%s, through the product', (_, open) => {
  async function scene({ meddle = letThrough, total = '100', currency = 'USD' } = {}) {
    const shop = await stack.shop();
    const orderId = await shop.order(total, { currency });
    const account = await open(orderId, meddle);
    const { id } = await succeeded(
      shop.post('/v1/processors', { name: 'tried', ...account.config }),
    );
    return {
      ...account,
      shop,
      orderId,
      path: `/v1/processors/${id}`,
      pay: (details, kind = 'good') => shop.pay(orderId, [card(account.token(kind))], details),
      act: ({ id }, action, body) => succeeded(shop.post(`/v1/payments/${id}/${action}`, body)),
    };
  }

  test('authorizes, captures and refunds in parts', async () => {
    const { shop, orderId, pay, act, books } = await scene();
    const payment = await pay({ capture: 'manual' });
    expect([payment.state, await books()]).toEqual(['authorized', { held: 10_000, kept: 0 }]);
    await act(payment, 'captures');
    for (const amount of ['10', '0.01'])
      expect((await shop.refund(orderId, amount)).body.state).toBe('succeeded');
    expect(await books()).toEqual({ held: 0, kept: 8999 });
  });

  test('releases the rest after a final capture, and everything on a cancellation', async () => {
    const { pay, act, books } = await scene();
    await act(await pay({ capture: 'manual' }), 'cancel');
    await expect.poll(books).toEqual({ held: 0, kept: 0 });
    await act(await pay({ capture: 'manual' }), 'captures', { amount: '60', final: true });
    await expect.poll(books).toEqual({ held: 0, kept: 6000 });
  });

  test('captures a saved card several times, and refunds across the captures', async () => {
    const { shop, orderId, token, act, books } = await scene();
    const payment = await shop.pay(orderId, [(await shop.savedCard(token('good'))).tender], {
      capture: 'manual',
    });
    for (const amount of ['30', '50', '20']) await act(payment, 'captures', { amount });
    expect([await shop.paymentState(payment), await books()]).toEqual([
      'captured',
      { held: 0, kept: 10_000 },
    ]);
    expect((await shop.refund(orderId, '90')).body.state).toBe('succeeded');
    expect(await books()).toEqual({ held: 0, kept: 1000 });
  });

  test('declines, with its reason', async () => {
    const { pay, books } = await scene();
    const { failure, tenders } = await pay({}, 'declined');
    expect([failure.code, tenders[0].responseCode, await books()]).toEqual([
      'card_declined',
      expect.stringMatching(/decline/i),
      { held: 0, kept: 0 },
    ]);
  });

  test('asks for the customer, and holds nothing once that is cancelled', async () => {
    const { pay, act, books } = await scene();
    const payment = await pay({ returnUrl: 'https://shop.example/back' }, 'challenged');
    expect([payment.state, (await act(payment, 'cancel')).state, await books()]).toEqual([
      'requiresAction',
      'canceled',
      { held: 0, kept: 0 },
    ]);
  });

  test('moves money once when the first reply to every call is lost', async () => {
    const seen = new Set();
    const meddle = async (key, forward) => {
      const reply = await forward();
      return seen.has(key) ? reply : seen.add(key) && 'drop';
    };
    const { shop, orderId, pay, books } = await scene({ meddle });
    expect((await pay()).state).toBe('captured');
    expect((await shop.refund(orderId, '40')).body.state).toBe('succeeded');
    expect(await books()).toEqual({ held: 0, kept: 6000 });
  });

  test.each([
    ['JPY', '9899', 9899],
    ['KWD', '18.600', 18_600],
  ])('takes %s %s as %s', async (currency, total, kept) => {
    const { pay, books } = await scene({ currency, total });
    await pay();
    expect(await books()).toEqual({ held: 0, kept });
  });

  test.each(['events, twice and backwards', 'list alone'])(
    'what was done without us is booked from its %s',
    async (way) => {
      const { shop, orderId, path, pay, dashboard } = await scene();
      const payment = await pay({ capture: 'manual' });
      const { reference } = payment.tenders[0];
      await dashboard.capture(reference, usd('100'));
      await dashboard.refund(reference, usd('30'));
      await dashboard.failRefund(await dashboard.refund(reference, usd('5')));
      await dashboard.decideDispute(await dashboard.dispute(reference, usd('20')), 'lost');
      const events = await dashboard.takeEvents();
      if (way === 'list alone') await succeeded(shop.post(`${path}/sync`));
      else
        for (const { headers, body } of [...events.toReversed(), ...events])
          await succeeded(client(stack.apiUrl).post(`${path}/events`, body, headers));
      await expect.poll(() => shop.paymentState(payment)).toBe('captured');
      await expect.poll(() => shop.refundable(orderId)).toBe('50.00');
      expect((await shop.read(`/v1/disputes?orderId=${orderId}`)).data).toMatchObject([
        { state: 'lost', amount: '20.00' },
      ]);
    },
  );

  test('a capture that was made without us, and never told, is found when ours is refused', async () => {
    const { pay, act, dashboard, books } = await scene();
    const payment = await pay({ capture: 'manual' });
    await dashboard.capture(payment.tenders[0].reference, usd('100'));
    expect([await act(payment, 'captures'), await books()]).toMatchObject([
      { state: 'captured', captured: '100.00', failure: null },
      { held: 0, kept: 10_000 },
    ]);
  });
});

describe.each(Object.entries(PROCESSORS))('%s, at the connector', (_, open) => {
  const lastMinutes = () => ({
    since: later(new Date(), -MINUTE_MS),
    until: later(new Date(), MINUTE_MS),
  });

  async function scene({ meddle = letThrough, captured = true } = {}) {
    const orderId = unique('o');
    const account = await open(orderId, meddle);
    const { processor } = connectBoth(account.config, http);
    const authorizing = () => requestFor(usd('100'), { orderId, token: account.token('good') });
    const authorization = authorizing();
    authorization.reference = (await processor.authorize(authorization)).reference;
    const drawing = (amount) => requestFor(usd(amount), { orderId, authorization });
    if (captured) expect((await processor.capture(drawing('100'))).state).toBe('approved');
    async function pages(period, cursor = null) {
      const page = await processor.listMovements({ ...period, cursor });
      return [page.news, ...(page.cursor === null ? [] : await pages(period, page.cursor))];
    }
    return { ...account, processor, authorization, authorizing, drawing, pages };
  }

  test('passes every trial of check-processor, which leaves nothing behind', async () => {
    const { config, token, books } = await open('tenderflow-check', letThrough);
    const findings = [];
    const account = { ...connectBoth(config, http), token, amount: usd('10'), listLagMs: 0 };
    await tryProcessor(account, (finding) => findings.push(finding));
    expect(findings.filter(({ verdict }) => verdict !== 'ok')).toEqual([]);
    expect([findings.length, await books()]).toEqual([16, { held: 0, kept: 0 }]);
  });

  test('tells good credentials from bad ones, and moves nothing', async () => {
    const { config, books } = await open(unique('o'), letThrough);
    const { processor, impostor } = connectBoth(config, http);
    expect([
      await processor.checkCredentials(),
      await impostor.checkCredentials(),
      await books(),
    ]).toEqual([
      undefined,
      expect.objectContaining({ state: 'rejected', fault: 'processor_credentials_refused' }),
      { held: 0, kept: 0 },
    ]);
  });

  const disputed =
    (inquiry, ...states) =>
    async (dashboard, id) => {
      const reference = await dashboard.dispute(id, usd('70'), { inquiry });
      for (const state of states) await dashboard.decideDispute(reference, state);
      return { type: 'dispute', reference, amount: usd('70'), url: expect.stringMatching(/^http/) };
    };
  const refunded = (fails) => async (dashboard, id) => {
    const reference = await dashboard.refund(id, usd('12.34'));
    if (fails) await dashboard.failRefund(reference);
    return { type: 'refund', reference, amount: usd('12.34') };
  };

  test.each([
    [
      'a capture of a part',
      false,
      (it, id) => it.capture(id, usd('60')),
      { type: 'capture', amount: usd('60') },
    ],
    ['a cancellation', false, (it, id) => it.cancel(id), { type: 'release', cause: 'canceled' }],
    ['a lapse', false, (it, id) => it.lapse(id), { type: 'release', cause: 'lapsed' }],
    ['a refund', true, refunded(false), { failureCode: undefined }],
    ['a refund that fails', true, refunded(true), { failureCode: expect.any(String) }],
    [
      'an inquiry',
      true,
      disputed(true),
      { state: 'inquiry', answered: false, respondBy: expect.any(Date) },
    ],
    ['an inquiry that is closed', true, disputed(true, 'closed'), { state: 'closed' }],
    ['an inquiry that becomes a chargeback', true, disputed(true, 'open'), { state: 'open' }],
    ['a chargeback that is won', true, disputed(false, 'won'), { state: 'won' }],
    ['a chargeback that is lost', true, disputed(false, 'lost'), { state: 'lost' }],
  ])(
    '%s is the same in its events, an inspection and the list',
    async (_, captured, happen, expected) => {
      const { processor, authorization, dashboard, pages } = await scene({ captured });
      const made = await happen(dashboard, authorization.reference);
      const fact = {
        ...(captured && made),
        ...expected,
        authorization: { reference: authorization.reference },
      };
      const told = [];
      for (const event of await dashboard.takeEvents())
        told.push(...(await processor.readEvent(event)));
      const reports = [
        told,
        (await processor.inspect(authorization)).news,
        (await pages(lastMinutes())).flat(),
      ].map((news) => news.filter(({ type }) => type === fact.type));
      for (const news of reports) expect(news.at(-1)).toMatchObject(fact);
      expect(new Set(reports.flat().map(({ reference }) => reference)).size).toBe(1);
      expect(reports.flat().filter(({ key }) => key)).toEqual([]);
    },
  );

  test('what we asked for carries our key, also when it fails later', async () => {
    const { processor, authorization, dashboard, drawing, pages } = await scene();
    const request = drawing('10');
    const { reference } = await processor.refund(request);
    await dashboard.failRefund(reference);
    const told = await processor.readEvent((await dashboard.takeEvents()).at(-1));
    for (const news of [
      told,
      (await processor.inspect(authorization)).news,
      (await pages(lastMinutes())).flat(),
    ])
      expect(news.findLast(({ type }) => type === 'refund')).toMatchObject({
        reference,
        key: request.key,
        failureCode: expect.any(String),
      });
  });

  test('a long list comes in pages, and keeps to its period', async () => {
    const { authorization, dashboard, pages } = await scene();
    const made = [];
    while (made.length < 55) made.push(await dashboard.refund(authorization.reference, usd('1')));
    const listed = await pages(lastMinutes());
    const refunds = listed.flat().filter(({ type }) => type === 'refund');
    expect(listed.length).toBeGreaterThan(1);
    expect(new Set(refunds.map(({ reference }) => reference))).toEqual(new Set(made));
    for (const days of [-2, 1]) {
      const since = later(new Date(), days * DAY_MS);
      expect((await pages({ since, until: later(since, DAY_MS) })).flat()).toEqual([]);
    }
  });

  test('an event that was changed on its way is refused', async () => {
    const { processor, authorization, dashboard } = await scene();
    await dashboard.refund(authorization.reference, usd('12.34'));
    const { headers, body } = (await dashboard.takeEvents()).at(-1);
    await expect(
      processor.readEvent({ headers, body: body.replace('{', '{ ') }),
    ).rejects.toMatchObject({
      code: 'invalid_signature',
    });
  });

  test.each([
    [401, 'processor_credentials_refused'],
    [429, 'processor_rate_limited'],
    [400, 'processor_request_invalid'],
  ])(
    'a request that gets %s is rejected as %s, and leaves the money where it was',
    async (status, fault) => {
      let refusing = false;
      const meddle = (_, forward) => (refusing ? refusal(status) : forward());
      const { processor, authorizing, drawing, refusal, books } = await scene({
        meddle,
        captured: false,
      });
      async function rejected(type, request) {
        const before = await books();
        refusing = true;
        for (const isRepeat of [false, true])
          expect(await processor[type]({ ...request, isRepeat }), type).toMatchObject({
            state: 'rejected',
            fault,
          });
        refusing = false;
        expect(await books()).toEqual(before);
      }
      await rejected('authorize', authorizing());
      await rejected('reverse', drawing('100'));
      for (const [type, request] of [
        ['capture', drawing('100')],
        ['refund', drawing('40')],
      ]) {
        await rejected(type, request);
        expect((await processor[type](request)).state).toBe('approved');
      }
      expect(await books()).toEqual({ held: 0, kept: 6000 });
    },
  );
});
