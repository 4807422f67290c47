import { createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { never } from '../support/server.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

/** The Standard Webhooks rule, written out, so that it shares nothing with the product's signing. */
function isSigned({ headers, text }, secret) {
  const hmac = createHmac('sha256', Buffer.from(secret.slice('whsec_'.length), 'base64'));
  const signature = hmac
    .update(`${headers['webhook-id']}.${headers['webhook-timestamp']}.${text}`)
    .digest('base64');
  return headers['webhook-signature'] === `v1,${signature}`;
}

describe('immediate validation', () => {
  test('asks, signed, before anything is held', async () => {
    const shop = await stack.shop();
    const gift = await shop.account('giftCard', '30');
    const held = [];
    const { requests, secret } = await shop.endpoint('validation', async () => {
      held.push((await shop.funds(gift)).held);
      return { body: `\uFEFF{"approved": true}` };
    });
    const { payment } = await shop.paidOrder('100', [from(gift), card()]);
    expect([held, isSigned(requests[0], secret)]).toEqual([['0.00'], true]);
    expect(requests[0].body).toMatchObject({
      type: 'payment.validation',
      data: {
        validationId: payment.validationId,
        payment: { id: payment.id, state: 'validating', amount: '100.00' },
      },
    });
  });

  test("shows the merchant's reason for a refusal", async () => {
    const shop = await stack.shop();
    await shop.endpoint('validation', () => ({
      body: { approved: false, reason: 'Out of stock' },
    }));
    const orderId = await shop.order();
    expect((await shop.pay(orderId)).failure).toEqual({
      code: 'validation_refused',
      message: 'Out of stock',
    });
    expect(await shop.processorBooks(orderId)).toEqual([]);
  });

  test.each([
    ['a time-out', never, 'No complete reply'],
    ['an error', () => ({ status: 500, body: { approved: true } }), 'status 500'],
    [
      'a redirect',
      () => ({ status: 302, headers: { location: '/' } }),
      'redirects are not followed',
    ],
    ['a page', () => ({ body: '<html>\0' }), 'an HTML page'],
    ['a verdict in quotes', () => ({ body: { approved: 'true' } }), 'approved'],
    ['a cut connection', () => 'drop', 'The call failed'],
  ])(
    'takes %s as a refusal with a generic message, and logs the cause',
    async (_, answer, cause) => {
      const shop = await stack.shop();
      await shop.endpoint('validation', answer, { timeoutSeconds: 1 });
      const { failure, validationId } = await shop.pay(await shop.order());
      expect(failure).toEqual({
        code: 'validation_failed',
        message: 'The payment could not be confirmed with the merchant.',
      });
      expect((await shop.read(`/v1/validations/${validationId}`)).attempts[0].error).toContain(
        cause,
      );
    },
  );

  test('can come after authorization, and a refusal then releases the card', async () => {
    const shop = await stack.shop();
    await shop.endpoint('validation', () => ({ body: { approved: false } }), {
      afterAuthorization: true,
    });
    const orderId = await shop.order();
    expect(await shop.paymentState(await shop.pay(orderId))).toBe('failed validation_refused');
    await expect
      .poll(() => shop.processorBooks(orderId))
      .toEqual(['authorization 100.00', 'reversal 100.00']);
  });
});

describe('postponed validation', () => {
  async function waiting() {
    const shop = await stack.shop();
    await shop.endpoint('validation', () => 202, { postponed: true });
    const [orderId, gift] = [await shop.order('30'), await shop.account('giftCard', '30')];
    const { status, body: payment } = await shop.post('/v1/payments', {
      orderId,
      tenders: [from(gift)],
    });
    expect([status, payment.state, (await shop.funds(gift)).held]).toEqual([
      202,
      'validating',
      '0.00',
    ]);
    const decide = (approved) => shop.post(`/v1/validations/${payment.validationId}`, { approved });
    const closed = () => stack.workflow(`payment:${payment.id}`).result();
    return { shop, orderId, gift, payment, decide, closed };
  }

  test.each([
    [true, 'captured'],
    [false, 'failed validation_refused'],
  ])(
    'the first verdict (%s) stands, also after the workflow has closed',
    async (approved, state) => {
      const { shop, payment, decide, closed } = await waiting();
      expect([(await decide(approved)).status, (await decide(!approved)).status]).toEqual([
        200, 409,
      ]);
      await closed();
      expect([(await decide(approved)).status, await refusal(decide(!approved))]).toEqual([
        200,
        '409 verdict_conflict approved',
      ]);
      expect(await shop.paymentState(payment)).toBe(state);
    },
  );

  test('of opposite verdicts at once, exactly one counts', async () => {
    const { shop, payment, decide, closed } = await waiting();
    const [yes, no] = await Promise.all([decide(true), decide(false)]);
    await closed();
    expect([
      [200, 409, 'captured'],
      [409, 200, 'failed validation_refused'],
    ]).toContainEqual([yes.status, no.status, await shop.paymentState(payment)]);
  });

  test('claims the order but not the gift card, which may be spent meanwhile', async () => {
    const { shop, orderId, gift, payment, decide } = await waiting();
    expect(await refusal(shop.post('/v1/payments', { orderId, tenders: [card()] }))).toBe(
      '409 nothing_due orderId',
    );
    await shop.delete('/v1/endpoints/validation');
    await shop.paidOrder('5', [from(gift)]);
    await decide(true);
    await expect.poll(() => shop.paymentState(payment)).toBe('failed insufficient_funds');
  });

  test.each([
    [
      'cancelled by API',
      ({ shop, payment }) => shop.post(`/v1/payments/${payment.id}/cancel`),
      'canceled',
    ],
    [
      'cancelled in Temporal',
      ({ payment }) => stack.workflow(`payment:${payment.id}`).cancel(),
      'canceled',
    ],
    [
      'cancelled as a child',
      ({ payment }) => stack.workflow(`validation:${payment.validationId}`).cancel(),
      'canceled',
    ],
    [
      'terminated as a child',
      ({ payment }) => stack.workflow(`validation:${payment.validationId}`).terminate(),
      'failed validation_failed',
    ],
  ])('%s, it ends the payment and takes no approval', async (_, end, state) => {
    const scene = await waiting();
    await end(scene);
    await scene.closed();
    expect([
      await scene.shop.paymentState(scene.payment),
      (await scene.decide(true)).status,
    ]).toEqual([state, 409]);
  });
});

test('a validation that was never needed is closed with its payment', async () => {
  const shop = await stack.shop();
  await shop.endpoint('validation', () => 202, { postponed: true, afterAuthorization: true });
  const { validationId } = await shop.pay(await shop.order(), [card('tok_declined')]);
  expect(await shop.read(`/v1/validations/${validationId}`)).toMatchObject({
    state: 'refused',
    cause: 'canceled',
  });
});

describe('results', () => {
  test('that a payment depends on cannot be sent again while their schedule runs', async () => {
    const shop = await stack.shop();
    await shop.endpoint('result', () => 500, { required: true });
    await shop.paidOrder();
    const [{ id }] = (await shop.read('/v1/events')).data;
    expect(await refusal(shop.post(`/v1/events/${id}/resend`))).toBe('409 delivery_running');
  });

  test('are signed, and report each outcome once', async () => {
    const shop = await stack.shop();
    const { requests, secret } = await shop.endpoint('result');
    const orderId = await shop.order();
    await shop.pay(orderId, [card('tok_declined')]);
    for (const action of ['cancel', 'captures']) {
      await shop.post(
        `/v1/payments/${(await shop.pay(orderId, [card()], { capture: 'manual' })).id}/${action}`,
      );
    }
    await shop.refund(orderId, '5');
    await expect
      .poll(() =>
        requests
          .map(({ body }) => `${body.type} ${(body.data.payment ?? body.data.refund).state}`)
          .sort(),
      )
      .toEqual([
        'payment.authorized authorized',
        'payment.authorized authorized',
        'payment.canceled canceled',
        'payment.captured captured',
        'payment.failed failed',
        'refund.succeeded succeeded',
      ]);
    expect(requests.every((request) => isSigned(request, secret))).toBe(true);
  });

  test('can be sent again, as the same event', async () => {
    const shop = await stack.shop();
    const { requests } = await shop.endpoint('result');
    await shop.paidOrder();
    await expect
      .poll(() => shop.read('/v1/events'))
      .toMatchObject({ data: [{ state: 'delivered' }] });
    const { id } = requests[0].body;
    await succeeded(shop.post(`/v1/events/${id}/resend`));
    await expect
      .poll(() => shop.read(`/v1/events/${id}`))
      .toMatchObject({ state: 'delivered', attempts: [{ round: 1 }, { round: 2 }] });
    expect(requests.map(({ headers, text }) => [headers['webhook-id'], text])).toEqual(
      Array(2).fill([id, requests[0].text]),
    );
  });
});

describe('an endpoint', () => {
  test('keeps its secret until it is rotated, and shows it only when it is set', async () => {
    const shop = await stack.shop();
    const put = async (extra) =>
      (await succeeded(shop.put('/v1/endpoints/result', { url: stack.sandboxUrl, ...extra })))
        .secret;
    const secret = await put();
    expect(await put()).toBe(secret);
    expect((await shop.get('/v1/endpoints')).text).not.toContain('whsec_');
    expect(await put({ rotateSecret: true })).not.toBe(secret);
    await shop.delete('/v1/endpoints/result');
    expect(await refusal(shop.get('/v1/endpoints/result'))).toBe('404 endpoint_not_found');
  });

  test.each([
    ['result', { url: 'ftp://127.0.0.1/' }, 'url'],
    ['result', { url: 'http://user:password@127.0.0.1/' }, 'url'],
    ['result', { url: 'http://[::1]/' }, 'url'],
    ['result', { dialect: 'morse' }, 'dialect'],
    ['result', { postponed: true }, 'postponed'],
    ['result', { secret: 'short' }, 'secret'],
    ['result', { scheduleSeconds: [0, 60, 30] }, 'scheduleSeconds'],
    ['weather', {}, 'purpose'],
  ])('for %s with %j is refused', async (purpose, settings, field) => {
    const shop = await stack.shop();
    expect(
      await refusal(shop.put(`/v1/endpoints/${purpose}`, { url: stack.sandboxUrl, ...settings })),
    ).toBe(`400 invalid_request ${field}`);
  });
});
