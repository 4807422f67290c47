import { describe, expect, test } from 'vitest';
import { kindOf, traitsOf } from '../../connectors/processors/index.ts';
import { fromStripeAmount, stripeAmount } from '../../connectors/processors/stripe/amounts.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { requestFor, returnUrl, usd, useStripeConnector } from '../support/stripe-connector.ts';
import { TOO_NEW } from '../support/stripe-mock.ts';

const scene = useStripeConnector();

const again = (request, { reference = null } = {}) => ({ ...request, isRepeat: true, reference });
const keysOf = (requests) => new Set(requests.map(({ headers }) => headers['idempotency-key']));
const subsequent = { cause: 'billing' };

describe('amounts and settings', () => {
  test.each([
    ['5', 'ISK', 500],
    ['5', 'UGX', 500],
    ['5.00', 'MGA', 5],
    ['18.600', 'KWD', 18_600],
  ])("%s %s is %s in Stripe's units, and back", (text, code, units) => {
    expect(stripeAmount(Money.parse(text, isoCurrency(code), 'amount'))).toBe(units);
    expect(fromStripeAmount(units, code.toLowerCase()).describe()).toBe(`${text} ${code}`);
  });

  test.each([
    ['5.20', 'MGA'],
    ['90071992547409.93', 'USD'],
  ])('%s %s is not rounded, and not sent', async (text, code) => {
    const { processor, token, requests } = await scene();
    const amount = Money.parse(text, isoCurrency(code), 'amount');
    const outcome = await processor.authorize({ ...requestFor('1', { token: token() }), amount });
    expect([outcome.fault, requests]).toEqual(['processor_request_invalid', []]);
  });

  test("a setting overrides Stripe's minimums, and must be an amount in a currency", () => {
    const { minimums } = traitsOf({ kind: 'stripe', settings: { minimums: { USD: '0.65' } } });
    expect(minimums).toMatchObject({ USD: '0.65', GBP: '0.30', JPY: '50', HUF: '175.00' });
    for (const wrong of [{ usd: '1' }, { JPY: '0.5' }, { USD: '-1' }, { ABC: '1' }])
      expect(kindOf('stripe').settings.safeParse({ minimums: wrong }).success).toBe(false);
  });

  test('only a test key is not live', () => {
    const isLive = (apiKey) => kindOf('stripe').isLive({}, { apiKey });
    expect(['sk_test_a', 'rk_test_a', 'sk_live_a', 'rk_live_test_a'].map(isLive)).toEqual([
      false,
      false,
      true,
      true,
    ]);
  });

  test('stripe-mock refuses a wrong parameter, and still lacks the one that we spare it', async () => {
    const post = (path, form) => scene.faultOf({ method: 'POST', path: `/v1/${path}`, form });
    expect(await post('refunds', { sum: 1 })).toMatch(/additional properties/);
    for (const [path, name] of Object.entries(TOO_NEW))
      expect(await post(path, { [name]: 'card' })).toMatch(/additional properties/);
  });
});

describe('authorizations', () => {
  test("has the hold's real end, and says that a card which is not saved serves once", async () => {
    const { processor, token, account } = await scene();
    account.holdSeconds = 4 * 86_400 + 18 * 3600;
    const card = token();
    const outcome = await processor.authorize(requestFor('100', { token: card }));
    const [{ created }] = account.all('charge');
    expect(outcome).toMatchObject({ state: 'approved', singleUse: true, token: undefined });
    expect(Math.abs(outcome.holdEndsAt / 1000 - created - 410_400)).toBeLessThanOrEqual(1);
    expect([
      await processor.authorize(requestFor('100', { token: card })),
      await processor.authorize(requestFor('100', { token: 'pm_unheard' })),
      await processor.authorize(requestFor('100', { token: `${token()}/cus_deleted` })),
      await processor.authorize(requestFor('100', { token: token('declined') })),
      await processor.authorize(requestFor('100', { token: token('challenged') })),
    ]).toEqual(
      [
        'token_used',
        'token_unknown',
        'token_unknown',
        'generic_decline',
        'return_url_required',
      ].map((code) => ({ state: 'declined', code })),
    );
  });

  test.each([
    ['by its token', 'challenged', (customer, url) => customer.authenticate(url)],
    ["on Stripe's page", null, (customer, url) => customer.pay(url, 'challenged')],
  ])('keeps a card that is given %s, for a charge off session', async (_, kind, finish) => {
    const { processor, token, customer, news } = await scene();
    const request = requestFor('100', { token: kind && token(kind), keepsCard: true, returnUrl });
    const asked = await processor.authorize(request);
    finish(customer, asked.actionUrl);
    const found = await processor.lookUp('authorize', again(request, asked));
    expect(found).toEqual({
      state: 'approved',
      reference: expect.stringMatching(/^pi_/),
      token: expect.stringMatching(/^pm_\w+\/cus_\w+$/),
      holdEndsAt: expect.any(Date),
      singleUse: false,
    });
    const told = { type: 'outcome', key: request.key, outcome: found };
    expect(await news()).toEqual(kind ? [told] : [told, told]);
    const later = await processor.authorize(requestFor('60', { token: found.token, subsequent }));
    expect(later.state).toBe('approved');
  });

  test("a card that fails on Stripe's page decides nothing, and the page's expiry does", async () => {
    const { processor, customer, news } = await scene();
    const request = requestFor('100', { returnUrl });
    const { actionUrl } = await processor.authorize(request);
    customer.pay(actionUrl, 'declined');
    expect(await news()).toEqual([]);
    customer.leave(actionUrl);
    expect(await news()).toMatchObject([{ key: request.key, outcome: { code: 'expired' } }]);
  });

  test("a release closes Stripe's page, or cancels what was paid on it", async () => {
    const { processor, authorized, customer, account, books } = await scene();
    const [left, paid] = [
      await authorized({ token: null, returnUrl }),
      await authorized({ token: null, returnUrl }),
    ];
    customer.pay(account.get(paid.reference).url);
    for (const authorization of [left, paid]) {
      const request = requestFor('100', { authorization });
      expect([
        (await processor.lookUp('reverse', request)).state,
        (await processor.reverse(request)).state,
        (await processor.lookUp('reverse', request)).state,
      ]).toEqual(['unknown', 'approved', 'approved']);
    }
    expect([account.get(left.reference).status, books().held]).toEqual(['expired', 0]);
  });

  test('releases one whose id we never learned, and one that Stripe would not make', async () => {
    const { processor, authorized, books } = await scene();
    const lost = [await authorized({ keepsCard: true }), await authorized({ token: 'pm_unheard' })];
    expect(books().held).toBe(10_000);
    for (const request of lost) {
      const outcome = await processor.reverse(requestFor('100', { authorization: again(request) }));
      expect(outcome.state).toBe('approved');
    }
    expect(books().held).toBe(0);
  });
});

describe('saving a card', () => {
  const save = (processor, token, details) =>
    processor.tokenize(requestFor('0', { token, ...details }));
  const chargeAway = (processor, token) =>
    processor.authorize(requestFor('10', { token, subsequent }));

  test('sets it up with the customer, so that it can be charged without them', async () => {
    const { processor, token, customer, news } = await scene();
    const request = requestFor('0', { token: token('challenged'), returnUrl });
    const asked = await processor.tokenize(request);
    customer.authenticate(asked.actionUrl);
    const saved = await processor.lookUp('tokenize', again(request, asked));
    expect(await news()).toEqual([{ type: 'outcome', key: request.key, outcome: saved }]);
    expect((await chargeAway(processor, saved.token)).state).toBe('approved');
  });

  test('with nowhere to return to, leaves the setting up to the first payment', async () => {
    const { processor, token, customer } = await scene();
    const saved = (await save(processor, token('challenged'))).token;
    expect((await chargeAway(processor, saved)).code).toBe('authentication_required');
    const first = await processor.authorize(requestFor('10', { token: saved, returnUrl }));
    customer.authenticate(first.actionUrl);
    expect((await chargeAway(processor, saved)).state).toBe('approved');
  });

  test('deleting it detaches it once, and it cannot be charged again', async () => {
    const { processor, token, sent } = await scene();
    const saved = (await save(processor, token())).token;
    const remove = async (it) => (await processor.deleteToken({ key: 'k', token: it })).state;
    // The second is a repeat, and the third was never attached.
    for (const it of [saved, saved, token()]) expect(await remove(it)).toBe('approved');
    expect(sent('payment_methods/detach').map(({ path }) => path)).toEqual([
      `/v1/payment_methods/${saved.split('/')[0]}/detach`,
    ]);
    expect((await chargeAway(processor, saved)).state).toBe('declined');
  });

  test('declines a card that the bank refuses, or that has been used', async () => {
    const { processor, token, authorized } = await scene();
    expect([
      (await save(processor, token('refused'))).code,
      (await save(processor, (await authorized()).token)).code,
    ]).toEqual(['generic_decline', 'token_used']);
  });
});

describe('whose fault it was', () => {
  test.each([
    [{ status: 401 }, 'processor_credentials_refused'],
    [{ status: 403 }, 'processor_credentials_refused'],
    [
      { status: 400, code: 'testmode_charges_only', isStored: true },
      'processor_credentials_refused',
    ],
    [{ status: 429, code: 'rate_limit' }, 'processor_rate_limited'],
    [{ status: 429, code: 'lock_timeout', isStored: true }, 'processor_rate_limited'],
  ])('%j is %s, and the same request works once it has passed', async (error, fault) => {
    const { processor, token, fail, books } = await scene();
    const twice = async (type, action, request) => {
      fail(action, error);
      const first = await processor[type](request);
      const second = await processor[type](again(request, first));
      const third = await processor[type](again(request, first));
      expect([first, second, third], action).toMatchObject([
        { state: 'rejected', fault },
        { state: 'approved' },
        { state: 'approved', reference: second.reference },
      ]);
      return again(request, second);
    };
    const authorize = (action) => twice('authorize', action, requestFor('100', { token: token() }));
    const authorization = await authorize('payment_intents/confirm');
    await twice('capture', 'payment_intents/capture', requestFor('100', { authorization }));
    await twice('refund', 'refunds', requestFor('30', { authorization }));
    const other = await authorize('payment_intents');
    await twice('reverse', 'payment_intents/cancel', requestFor('100', { authorization: other }));
    expect(books()).toEqual({ held: 0, kept: 7000 });
  });

  test('a refused key is not quoted, and a look-up that it stops decides nothing', async () => {
    const { processor, token } = await scene({ secrets: { apiKey: 'sk_test_revoked' } });
    const request = requestFor('100', { token: token(), isRepeat: true });
    expect(await processor.authorize(request)).toEqual({
      state: 'rejected',
      fault: 'processor_credentials_refused',
      cause: 'Stripe answered 401 invalid_request_error.',
    });
    const authorization = { ...request, reference: 'pi_1' };
    expect([
      (await processor.lookUp('authorize', authorization)).state,
      (await processor.inspect(authorization)).state,
    ]).toEqual(['unknown', 'rejected']);
  });

  test('too small an amount and a wrong reference are not the card', async () => {
    const { processor, token } = await scene();
    const imported = (reference) => requestFor('1', { authorization: { reference } });
    expect([
      (await processor.authorize(requestFor('0.49', { token: token() }))).fault,
      (await processor.refund(imported('pi_unheard'))).fault,
      (await processor.refund(imported(null))).fault,
    ]).toEqual(['amount_below_minimum', 'processor_request_invalid', 'processor_request_invalid']);
  });

  test("a gateway's error is no success, whatever its body", async () => {
    const { processor } = await scene({ meddle: () => ({ status: 502, body: { id: 're_1' } }) });
    const request = requestFor('1', { authorization: { reference: 'pi_1' }, isRepeat: true });
    expect(await processor.refund(request)).toEqual({
      state: 'unknown',
      cause: 'Stripe answered 502 api_error.',
    });
  });

  test.each([
    ['capture', 'already_captured', 'already_captured'],
    ['cancel', 'hold_canceled', undefined],
    ['lapse', 'hold_lapsed', undefined],
  ])('after a %s at Stripe, our capture is declined as %s', async (act, code, releaseCode) => {
    const { processor, authorized, dashboard } = await scene();
    const authorization = await authorized();
    await dashboard[act](authorization.reference, usd('70'));
    const request = requestFor('100', { authorization });
    expect([
      await processor.capture(request),
      await processor.lookUp('capture', request),
      (await processor.reverse(requestFor('100', { authorization }))).code,
    ]).toEqual([{ state: 'declined', code }, { state: 'declined', code }, releaseCode]);
  });

  test('a refund is declined for what is gone or disputed, and may name a charge', async () => {
    const { processor, captured, dashboard, account } = await scene();
    const { reference } = await captured();
    const authorization = { reference: account.get(reference).latest_charge };
    const refund = (amount) => processor.refund(requestFor(amount, { authorization }));
    await dashboard.refund(reference, usd('60'));
    expect([(await refund('41')).code, (await refund('1')).state]).toEqual([
      'refund_exceeds_charge',
      'approved',
    ]);
    await dashboard.dispute(reference, usd('39'));
    expect((await refund('1')).code).toBe('charge_disputed');
  });
});

describe('a 500, which Stripe replays', () => {
  test.each([
    ['capture', 'payment_intents/capture', { held: 0, kept: 10_000 }],
    ['reverse', 'payment_intents/cancel', { held: 0, kept: 0 }],
  ])('a %s takes a new key, but only if nothing happened', async (type, action, after) => {
    for (const works of [false, true]) {
      const { processor, authorized, fail, sent, books } = await scene();
      const request = requestFor('100', { authorization: await authorized() });
      fail(action, { works });
      expect([(await processor[type](request)).state, keysOf(sent(action)).size, books()]).toEqual([
        'approved',
        works ? 1 : 2,
        after,
      ]);
    }
  });

  test('a capture that fails under every key is stuck, and works when Stripe does', async () => {
    const { processor, authorized, fail } = await scene();
    const request = requestFor('100', { authorization: await authorized() });
    fail('payment_intents/capture', { times: 3 });
    const outcomes = [];
    for (const it of [request, again(request), again(request)])
      outcomes.push(await processor.capture(it));
    expect(outcomes.map(({ state, stuck }) => [state, stuck])).toEqual([
      ['unknown', undefined],
      ['unknown', true],
      ['approved', undefined],
    ]);
  });

  describe.each([
    ['refund', 'refunds', async (it) => requestFor('40', { authorization: await it.captured() })],
    ['authorize', 'payment_intents/confirm', (it) => requestFor('40', { token: it.token() })],
  ])('%s', (type, action, prepare) => {
    test('never takes a new key, and is stuck once the 500 comes again', async () => {
      const it = await scene();
      const request = await prepare(it);
      it.fail(action);
      const first = await it.processor[type](request);
      const second = await it.processor[type](again(request, first));
      expect([first.state, first.stuck, second.state, second.stuck]).toEqual([
        'unknown',
        undefined,
        'unknown',
        true,
      ]);
      expect(keysOf(it.sent(action)).size).toBe(1);
    });

    test('is found if it worked', async () => {
      const it = await scene();
      const request = await prepare(it);
      it.fail(action, { works: true });
      expect((await it.processor[type](request)).state).toBe('approved');
    });
  });

  test('an intent that could not be made is made under another key, and the same one ever after', async () => {
    const { processor, token, fail, books } = await scene();
    const request = requestFor('100', { token: token() });
    fail('payment_intents', { works: true });
    const states = [];
    for (const it of [request, again(request), again(request)])
      states.push((await processor.authorize(it)).state);
    expect([states, books().held]).toEqual([['unknown', 'approved', 'approved'], 10_000]);
  });
});

describe('what 0.1.0 left in flight', () => {
  /** Sends a request as that release did, and loses the reply. */
  async function sendOld({ config }, path, key, form) {
    const reply = await fetch(`${config.settings.apiUrl}/v1/${path}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${config.secrets.apiKey}`, 'idempotency-key': key },
      body: form,
    });
    return reply.json();
  }

  test('its confirmation and its capture are found, though their parameters have changed', async () => {
    const it = await scene();
    const customer = it.account.make('cus', 'customer').id;
    const method = it.account.attach(it.token(), { customer }).id;
    const request = requestFor('100', { token: `${method}/${customer}`, isRepeat: true });
    const { id } = await sendOld(
      it,
      'payment_intents',
      request.key,
      `amount=10000&currency=usd&payment_method=${method}&customer=${customer}&capture_method=manual` +
        `&allowed_payment_method_types[0]=card&metadata[tenderflow_key]=${request.key}&metadata[order_id]=o-1`,
    );
    await sendOld(it, `payment_intents/${id}/confirm`, `${request.key}:confirm`, '');
    const outcome = await it.processor.authorize(request);
    expect(outcome).toMatchObject({ state: 'approved', reference: id, singleUse: false });
    const capture = requestFor('60', { authorization: again(request, outcome), isRepeat: true });
    await sendOld(it, `payment_intents/${id}/capture`, capture.key, 'amount_to_capture=6000');
    expect([(await it.processor.capture(capture)).state, it.books()]).toEqual([
      'approved',
      { held: 0, kept: 6000 },
    ]);
  });
});
