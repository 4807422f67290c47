import { describe, expect, test } from 'vitest';
import { dueAt, isTimeZone } from '../../core/billing/calendar.ts';
import { changed } from '../../core/billing/change.ts';
import { afterFailure, afterSuccess, afterUndo, canceled } from '../../core/billing/plan.ts';
import { renewalOf } from '../../core/billing/renewal.ts';
import { Money } from '../../core/money/money.ts';
import { NO_MIXING, totalOf } from '../../core/orders/order.ts';

const USD = { code: 'USD', digits: 2 };
const usd = (text = '0') => Money.parse(text, USD, 'amount');
const at = (text) => new Date(text);
const DECLINED = { code: 'card_declined', message: 'Declined.' };

/** Monthly, begun and paid on 31 January. */
const planWith = (changes = {}) => ({
  id: 'plan_1',
  kind: 'membership',
  state: 'active',
  sourceId: 'old',
  interval: 'month',
  every: 1,
  timeZone: 'UTC',
  anchor: { index: 0, at: at('2027-01-31T10:00Z') },
  count: null,
  price: null,
  repeatDiscount: true,
  paid: 1,
  revocable: [],
  arrears: [],
  failures: 0,
  awaiting: false,
  first: { firstReference: 'ref' },
  nextAt: at('2027-02-28T10:00Z'),
  ...changes,
});

/** The dates of the next charges, if each is paid on its day. */
function datesOf(plan, count = 3) {
  if (count === 0 || !plan.nextAt) return [];
  return [
    plan.nextAt.toISOString().slice(5, 13),
    ...datesOf(afterSuccess(plan, plan.nextAt), count - 1),
  ];
}

describe('dates', () => {
  test.each([
    [
      'UTC',
      'month',
      1,
      '2027-12-31T10:00Z',
      '2028-01-31T10:00Z 2028-02-29T10:00Z 2028-03-31T10:00Z',
    ],
    [
      'UTC',
      'month',
      12,
      '2028-02-29T10:00Z',
      '2029-02-28T10:00Z 2030-02-28T10:00Z 2031-02-28T10:00Z 2032-02-29T10:00Z',
    ],
    ['UTC', 'week', 2, '2027-03-20T10:00Z', '2027-04-03T10:00Z'],
    [
      'Asia/Tokyo',
      'month',
      1,
      '2027-03-01T08:00+09:00',
      '2027-04-01T08:00+09:00 2027-05-01T08:00+09:00',
    ],
    [
      'America/New_York',
      'month',
      1,
      '2027-01-31T22:00-05:00',
      '2027-02-28T22:00-05:00 2027-03-31T22:00-04:00',
    ],
    ['Europe/Berlin', 'week', 1, '2027-10-25T00:30+02:00', '2027-11-01T00:30+01:00'],
    // 02:30 does not exist on the 28th.
    [
      'Europe/Berlin',
      'day',
      1,
      '2027-03-27T02:30+01:00',
      '2027-03-28T03:30+02:00 2027-03-29T02:30+02:00',
    ],
  ])('in %s, a %s times %i from %s', (timeZone, interval, every, start, following) => {
    const calendar = { timeZone, interval, every, anchor: { index: 0, at: at(start) } };
    const expected = following.split(' ').map(at);
    expect(expected.map((_, index) => dueAt(calendar, index + 1))).toEqual(expected);
  });

  test('a zone is UTC or has an IANA name', () => {
    const good = ['UTC', 'Asia/Tokyo', 'America/Argentina/Buenos_Aires', 'Etc/GMT+5'];
    const bad = ['', 'Asia/Tokio', '+09:00', 'UTC+9', 'BST', 'local', 'Asia/Tokyo '];
    expect([...good, ...bad].filter(isTimeZone)).toEqual(good);
  });
});

describe('a change', () => {
  const now = at('2027-02-10T12:00Z');
  const failed = planWith({ state: 'failed', failures: 3, nextAt: null });

  test('of date moves the later dates, unless it is the date that the plan had', () => {
    const on = (date) => datesOf(changed(planWith(), { nextAt: at(date) }, now));
    expect(on('2027-02-15T09:00Z')).toEqual(['02-15T09', '03-15T09', '04-15T09']);
    expect(on('2027-02-28T10:00Z')).toEqual(['02-28T10', '03-31T10', '04-30T10']);
  });

  test.each([
    ['soon keeps its day', '2027-03-05T12:00Z', ['03-06T12', '03-31T10', '04-30T10']],
    [
      'months later charges no missed period',
      '2027-07-09T12:00Z',
      ['07-10T12', '08-10T12', '09-10T12'],
    ],
  ])('that revives a plan %s', (_, date, dates) => {
    expect(datesOf(changed(failed, { sourceId: 'new' }, at(date)))).toEqual(dates);
  });

  test('that revives a plan with an undone charge takes only that on the day', () => {
    const owing = { ...failed, paid: 0, arrears: [{ paymentId: 'pay_1', undos: 3 }] };
    const plan = changed(owing, { nextAt: at('2027-07-10T12:00Z') }, at('2027-07-01'));
    expect(datesOf(plan)).toEqual(['07-10T12', '08-10T12', '09-10T12']);
    expect(afterFailure(plan, plan.nextAt, DECLINED).state).toBe('active');
  });

  test('of price or zone alone revives nothing', () => {
    const change = { price: usd('5'), timeZone: 'Asia/Tokyo' };
    expect(changed(failed, change, now)).toMatchObject({ state: 'failed', nextAt: null });
  });

  test('of source forgets the old card, and keeps the date', () => {
    const retrying = planWith({ failures: 2 });
    expect(changed(retrying, { sourceId: 'new' }, now)).toEqual({
      ...retrying,
      sourceId: 'new',
      first: null,
      failures: 0,
    });
    expect(changed(retrying, { sourceId: 'old' }, now)).toEqual(retrying);
  });

  test('of zone counts the dates again, but never into the past', () => {
    // 1 March in UTC is 28 February in Los Angeles.
    const anchor = { index: 0, at: at('2027-03-01T02:00Z') };
    const plan = planWith({ anchor, nextAt: at('2027-04-01T02:00Z') });
    const on = (date) => datesOf(changed(plan, { timeZone: 'America/Los_Angeles' }, at(date)), 2);
    expect(on('2027-03-10')).toEqual(['03-29T01', '04-29T01']);
    expect(on('2027-03-30')).toEqual(['04-01T02', '04-29T01']);
  });

  test('of date waits for a charge that is being made', () => {
    const paying = planWith({ awaiting: true, nextAt: null });
    expect(() => changed(paying, { nextAt: at('2027-03-01') }, now)).toThrow('being made');
  });
});

describe('an undone charge', () => {
  const now = at('2027-03-01T10:00Z');
  const twicePaid = (changes) =>
    afterSuccess(planWith({ revocable: [{ paymentId: 'a', undos: 0 }], ...changes }), now, 'b');

  test('is made again without moving the later ones, and is counted once', () => {
    const plan = afterUndo(twicePaid(), now, 'a', DECLINED);
    expect([plan.paid, datesOf(plan)]).toEqual([1, ['03-02T10', '03-31T10', '04-30T10']]);
    expect(afterUndo(plan, now, 'a', DECLINED)).toBe(plan);
  });

  test('reopens a completed plan, and not a canceled one', () => {
    const reopened = afterUndo(twicePaid({ count: 2 }), now, 'a', DECLINED);
    expect([reopened.state, datesOf(reopened)]).toEqual(['active', ['03-02T10']]);
    expect(afterUndo(canceled(twicePaid()), now, 'a', DECLINED)).toMatchObject({
      state: 'canceled',
      paid: 1,
      nextAt: null,
    });
  });

  test('fails the plan the third time, though other charges succeed in between', () => {
    let plan = twicePaid();
    const states = ['a', 'a2', 'a3'].map((id, index) => {
      const undone = afterUndo(plan, now, id, DECLINED);
      plan = afterSuccess(afterSuccess(undone, now, `a${index + 2}`), now, `other${index}`);
      return undone.state;
    });
    expect(states).toEqual(['active', 'active', 'failed']);
  });
});

describe('a renewal', () => {
  const line = (price, { quantity = 1, tax, discount } = {}) => ({
    quantity,
    unitPrice: usd(price),
    tax: usd(tax),
    discount: usd(discount),
  });
  const orderOf = (lines, { shipping, tax, discount, ...rest } = {}) => ({
    currency: USD,
    lines,
    shipping: usd(shipping),
    tax: usd(tax),
    discount: usd(discount),
    pricesIncludeTax: false,
    mixing: NO_MIXING,
    ...rest,
  });
  const renew = (order, terms) => renewalOf(planWith(terms), order, at('2027-02-28'));

  test('keeps or drops both kinds of discount', () => {
    const order = orderOf([line('20', { discount: '4' })], { discount: '3', shipping: '5' });
    const totals = [true, false].map((repeatDiscount) => totalOf(renew(order, { repeatDiscount })));
    expect(totals.map(String)).toEqual(['18.00', '25.00']);
  });

  test("has none of the first order's own marks", () => {
    const own = { hold: { code: 'AT' }, rate: { value: '100' }, state: 'closed' };
    expect(renew(orderOf([line('20')], own))).toMatchObject({
      id: 'plan_1-2',
      hold: null,
      rate: null,
      state: 'submitted',
      submittedAt: at('2027-02-28'),
    });
  });

  test.each([
    [
      'keeps shipping and the rate of tax',
      orderOf([line('20')], { tax: '2', shipping: '5' }),
      '38',
      '30.00-0.00+0.00 tax 3.00 shipping 5.00',
    ],
    [
      "keeps each line's tax",
      orderOf([line('10'), line('10', { tax: '2' })]),
      '33',
      '15.00-0.00+0.00 15.00-0.00+3.00 tax 0.00 shipping 0.00',
    ],
    [
      'keeps tax that is included',
      orderOf([line('120', { tax: '20' })], { pricesIncludeTax: true }),
      '60',
      '60.00-0.00+10.00 tax 0.00 shipping 0.00',
    ],
    [
      'takes no coupon off',
      orderOf([line('20')], { discount: '15', tax: '0.50' }),
      '22',
      '20.00-0.00+0.00 tax 2.00 shipping 0.00',
    ],
    [
      'need not divide among the units',
      orderOf([line('5', { quantity: 3 })]),
      '10',
      '3.34-0.02+0.00 tax 0.00 shipping 0.00',
    ],
    [
      'prices what was free',
      orderOf([line('0'), line('0')]),
      '9',
      '9.00-0.00+0.00 0.00-0.00+0.00 tax 0.00 shipping 0.00',
    ],
    [
      'may be below the shipping',
      orderOf([line('20')], { shipping: '5' }),
      '4',
      '0.00-0.00+0.00 tax 0.00 shipping 4.00',
    ],
  ])('at a set price %s', (_, order, price, expected) => {
    const renewal = renew(order, { price: usd(price) });
    const lines = renewal.lines.map((it) => `${it.unitPrice}-${it.discount}+${it.tax}`).join(' ');
    expect(`${lines} tax ${renewal.tax} shipping ${renewal.shipping}`).toBe(expected);
    expect(totalOf(renewal)).toEqual(usd(price));
  });
});
