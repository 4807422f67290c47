import { describe, expect, test } from 'vitest';
import { Unavailable } from '../../core/refusal.ts';
import { DAY_MS } from '../../core/time.ts';
import { signed } from '../support/stripe.ts';
import { requestFor, usd, useStripeConnector } from '../support/stripe-connector.ts';

const scene = useStripeConnector();

/** Each movement in a few words, once however often it is told. */
function told(news) {
  const words = news
    .filter(({ type }) => type !== 'outcome')
    .map(({ type, amount, cause, state, answered, failureCode, key }) =>
      [type, amount?.toString(), cause, state, answered && 'answered', failureCode, key]
        .filter(Boolean)
        .join(' '),
    );
  return [...new Set(words)];
}

describe('events', () => {
  test('what we did bears our key, and the rest that a capture frees is not told', async () => {
    const { processor, authorized, news } = await scene();
    const [kept, dropped] = [await authorized(), await authorized()];
    const capture = requestFor('60', { authorization: kept });
    const refund = requestFor('40', { authorization: kept });
    const reverse = requestFor('100', { authorization: dropped });
    for (const [type, request] of Object.entries({ capture, refund, reverse }))
      await processor[type](request);
    expect(told(await news())).toEqual([
      `capture 60.00 ${capture.key}`,
      `refund 40.00 ${refund.key}`,
      `release canceled ${reverse.key}`,
    ]);
  });

  test.each(['2026-12-16.endive', '2024-06-20'])(
    'what others did bears none, under API version %s',
    async (apiVersion) => {
      const { processor, authorized, account, dashboard, news } = await scene();
      account.apiVersion = apiVersion;
      const [kept, canceled, lapsed] = [await authorized(), await authorized(), await authorized()];
      await dashboard.capture(kept.reference, usd('60'));
      await dashboard.cancel(canceled.reference);
      await dashboard.lapse(lapsed.reference);
      expect(told(await news())).toEqual(['capture 60.00', 'release canceled', 'release lapsed']);
      // As much as the capture freed, which the older version also calls a refund.
      const reference = await dashboard.refund(kept.reference, usd('40'));
      const refund = { type: 'refund', reference, authorization: { reference: kept.reference } };
      expect(await news()).toMatchObject([refund, refund]);
      expect((await processor.inspect(kept)).news).toMatchObject([
        { type: 'capture', authorization: { key: kept.key, reference: kept.reference } },
        refund,
      ]);
      await dashboard.failRefund(reference);
      expect(told(await news())).toEqual(['refund 40.00 expired_or_canceled_card']);
    },
  );

  test('an old approval that arrives after the cancellation approves nothing', async () => {
    const { authorized, dashboard, news } = await scene();
    await dashboard.cancel((await authorized()).reference);
    expect((await news()).map(({ type, outcome }) => outcome?.state ?? type)).toEqual([
      'declined',
      'declined',
      'release',
    ]);
  });

  test('while Stripe is down, those that say enough are read, and the others come again', async () => {
    const { processor, captured, dashboard, account, fail } = await scene();
    const { reference } = await captured();
    for (const list of ['payment_intents', 'refunds']) fail(`GET ${list}`, { times: 9 });
    await dashboard.refund(reference, usd('10'));
    account.apiVersion = '2024-06-20';
    await dashboard.refund(reference, usd('20'));
    await dashboard.dispute(reference, usd('70'), { inquiry: true });
    const read = (event) =>
      processor.readEvent(event).then(told, (error) => error instanceof Unavailable && 'again');
    expect(await Promise.all((await dashboard.takeEvents()).map(read))).toEqual([
      ['refund 10.00'],
      'again',
      'again',
      'again',
      ['dispute 70.00 inquiry'],
    ]);
  });

  test("those about what is not ours, or not this account's, tell of nothing", async () => {
    const { processor } = await scene();
    const read = (type, object) =>
      processor.readEvent(signed({ object: 'event', type, data: { object } }));
    const metadata = { tenderflow_key: 'op_1' };
    expect([
      await read('customer.created', {}),
      await read('checkout.session.completed', { id: 'cs_1', metadata: null }),
      await read('payment_intent.amount_capturable_updated', { id: 'pi_1', metadata }),
      await read('refund.created', { id: 're_1', amount: 5, currency: 'usdc' }),
    ]).toEqual([[], [], [], []]);
  });

  test.each([
    ['another secret', {}, 'whsec_other'],
    ['an empty secret, when we have none', { webhookSecret: undefined }, ''],
  ])('one that is signed with %s is refused', async (_, secrets, secret) => {
    const { processor } = await scene({ secrets });
    await expect(processor.readEvent(signed({ type: 'x' }, secret))).rejects.toMatchObject({
      code: 'invalid_signature',
    });
  });
});

describe('disputes', () => {
  test('each status has its state', async () => {
    const { captured, dashboard, news } = await scene();
    const id = await dashboard.dispute((await captured()).reference, usd('80'), { inquiry: true });
    await news();
    for (const [status, state] of Object.entries({
      warning_under_review: 'inquiry answered',
      warning_closed: 'closed',
      prevented: 'closed',
      needs_response: 'open',
      under_review: 'open answered',
      lost: 'lost',
      appeal_under_review: 'open answered',
      not_yet_invented: 'open',
      won: 'won',
    })) {
      await dashboard.decideDispute(id, status);
      expect(told(await news()), status).toEqual([`dispute 80.00 ${state}`]);
    }
  });

  test('says by when and where to answer, and one that was prevented by paying is lost', async () => {
    const { processor, captured, dashboard, account, news } = await scene();
    const { reference } = await captured();
    const id = await dashboard.dispute(reference, usd('100'));
    const dispute = account.get(id);
    expect((await news())[0]).toMatchObject({
      reference: id,
      authorization: { reference },
      reason: 'fraudulent',
      respondBy: new Date(dispute.evidence_details.due_by * 1000),
      url: `https://dashboard.stripe.com/test/disputes/${id}`,
    });
    Object.assign(dispute, {
      status: 'prevented',
      livemode: true,
      evidence_details: { due_by: 0 },
    });
    expect((await processor.inspect({ reference })).news.at(-1)).toMatchObject({
      state: 'lost',
      respondBy: null,
      url: `https://dashboard.stripe.com/disputes/${id}`,
    });
  });
});

describe('the list of movements', () => {
  async function listed(processor, daysBack) {
    const period = { since: new Date(Date.now() - daysBack * DAY_MS), until: new Date() };
    const pages = [];
    let cursor = null;
    do {
      const page = await processor.listMovements({ ...period, cursor });
      pages.push(page.news);
      cursor = page.cursor;
    } while (cursor);
    return pages;
  }

  test('has what changed in the period, however old, page by page', async () => {
    const { processor, captured, dashboard, account } = await scene();
    account.offsetSeconds = -90 * 86_400;
    const [old, busy] = [await captured(), await captured()];
    const dispute = await dashboard.dispute(old.reference, usd('100'));
    account.get(dispute).evidence = { uncategorized_text: 'é'.repeat(150_000) };
    account.offsetSeconds = -2 * 86_400;
    await dashboard.refund(busy.reference, usd('9'));
    account.offsetSeconds = 0;
    await dashboard.decideDispute(dispute, 'won');
    const refunds = [];
    while (refunds.length < 55) refunds.push(await dashboard.refund(busy.reference, usd('1')));
    const pages = await listed(processor, 1);
    expect(pages.map(({ length }) => length)).toEqual([50, 6]);
    expect(new Set(pages.flat().map(({ reference }) => reference))).toEqual(
      new Set([dispute, ...refunds]),
    );
  });

  test('reaches back beyond the 30 days for which Stripe keeps events', async () => {
    const { processor, authorized, captured, dashboard, account } = await scene();
    account.offsetSeconds = -200 * 86_400;
    const dispute = await dashboard.dispute((await captured()).reference, usd('100'));
    account.offsetSeconds = -47 * 86_400;
    const [kept, lapsed] = [await authorized(), await authorized()];
    await dashboard.capture(kept.reference, usd('60'));
    await dashboard.refund(kept.reference, usd('1'));
    const bounced = await dashboard.refund(kept.reference, usd('2'));
    account.offsetSeconds = -40 * 86_400;
    await dashboard.lapse(lapsed.reference);
    await dashboard.failRefund(bounced);
    await dashboard.refund(kept.reference, usd('3'));
    await dashboard.decideDispute(dispute, 'lost');
    account.offsetSeconds = 0;
    expect(told((await listed(processor, 45)).flat())).toEqual([
      'release lapsed',
      'capture 60.00',
      'refund 3.00',
      'refund 2.00 expired_or_canceled_card',
      'dispute 100.00 lost',
    ]);
  });

  test('says why it has no answer', async () => {
    const { processor, fail } = await scene();
    fail('GET events', { status: 403 });
    const page = { since: new Date(), until: new Date(), cursor: null };
    expect((await processor.listMovements(page)).fault).toBe('processor_credentials_refused');
  });
});
