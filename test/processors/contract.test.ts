/** What every processor must do, seen through the product. To add one, add a row to PROCESSORS. */
import { describe, expect, test } from 'vitest';
import { succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { stripeStandIn } from '../support/stripe.ts';

const stack = useStack();

/**
 * `connect` makes it the shop's processor, and passes each call that changes something through
 * `meddle`. `books` reads the processor's own records of an order, in minor units.
 */
const PROCESSORS = {
  'External Payment Service': {
    tokens: async () => ({ good: 'tok_ok', declined: 'tok_declined', challenged: 'tok_redirect' }),
    connect: (shop, meddle) =>
      shop.meddleWithProcessor(({ requestId }, forward) => meddle(requestId, forward)),
    async books(shop, orderId) {
      const { data } = await (
        await fetch(`${shop.stack.sandboxUrl}/processor/operations?orderId=${orderId}`)
      ).json();
      const sum = (type) =>
        data
          .filter((it) => it.type === type)
          .reduce((total, it) => total + Number(it.amountMinor), 0);
      return {
        held: sum('authorization') - sum('deposit') - sum('reversal'),
        kept: sum('deposit') - sum('return'),
      };
    },
  },
  Stripe: {
    async connect(shop, meddle) {
      const standIn = await stripeStandIn(({ headers }, forward) =>
        headers['idempotency-key'] ? meddle(headers['idempotency-key'], forward) : forward(),
      );
      shop.stripe = await standIn.connect(shop);
    },
    tokens: async ({ stripe }) => ({
      good: stripe.token(),
      declined: stripe.token('declined'),
      challenged: stripe.token('challenged'),
    }),
    books: async ({ stripe }, orderId) => stripe.books(orderId),
  },
};

describe.each(Object.entries(PROCESSORS))('%s', (_, processor) => {
  async function scene({
    meddle = (_key, forward) => forward(),
    total = '100',
    currency = 'USD',
  } = {}) {
    const shop = await stack.shop();
    await processor.connect(shop, meddle);
    const orderId = await shop.order(total, { currency });
    const tokens = await processor.tokens(shop);
    return {
      shop,
      orderId,
      tokens,
      pay: (details, token = tokens.good) => shop.pay(orderId, [card(token)], details),
      act: ({ id }, action, body) => succeeded(shop.post(`/v1/payments/${id}/${action}`, body)),
      books: () => processor.books(shop, orderId),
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
    const { shop, pay, act, books } = await scene();
    await act(await pay({ capture: 'manual' }), 'cancel');
    await expect.poll(books).toEqual({ held: 0, kept: 0 });
    const { good } = await processor.tokens(shop);
    await act(await pay({ capture: 'manual' }, good), 'captures', { amount: '60', final: true });
    await expect.poll(books).toEqual({ held: 0, kept: 6000 });
  });

  test('captures a saved card several times, and refunds across the captures', async () => {
    const { shop, orderId, tokens, act, books } = await scene();
    const payment = await shop.pay(orderId, [(await shop.savedCard(tokens.good)).tender], {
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
    const { pay, tokens, books } = await scene();
    const { failure, tenders } = await pay({}, tokens.declined);
    expect([failure.code, tenders[0].responseCode, await books()]).toEqual([
      'card_declined',
      expect.stringMatching(/decline/i),
      { held: 0, kept: 0 },
    ]);
  });

  test('asks for the customer, and holds nothing once that is cancelled', async () => {
    const { pay, act, tokens, books } = await scene();
    const payment = await pay({ returnUrl: 'https://shop.example/back' }, tokens.challenged);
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
});
