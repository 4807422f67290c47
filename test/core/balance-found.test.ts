/** Corners of an order's balance that random lives have reached, written out. Amounts are in cents. */
import { expect, test } from 'vitest';
import { CoreDriver } from '../model/core-driver.ts';
import {
  cartOf,
  chargeback,
  edit,
  line,
  open,
  pay,
  refund,
  refundReturn,
  win,
} from '../model/scenarios.ts';

const USD = { main: { code: 'USD', digits: 2 } };
/** A point is worth 20 cents. */
const WITH_POINTS = { ...USD, other: { code: 'stars', digits: 0, rate: '5' } };
const [desk, lamp] = [line('desk', 70_00n), line('lamp', 30_00n)];

const payBadCard = pay({ tender: 'badCard' });
const payPoints = (amount) => pay({ tender: 'other', amount });
const correct = (step, corrections) => ({ do: 'correct', return: step, corrections });
const appease = (amount) => ({ do: 'appease', amount });
const failLater = (step) => ({ do: 'failLater', refund: step });
const writeOff = { do: 'settle', resolution: 'writtenOff' };

/** The order after the steps, none of which may be refused, with the receipts of its returns. */
async function after(cart, steps, currencies = USD) {
  const driver = new CoreDriver();
  await driver.place(currencies, cart);
  const receipts = [];
  for (const [index, step] of steps.entries()) {
    const { refused, receipt } = await driver.take(step, index + 1);
    expect(refused, `step ${index + 1}`).toBeUndefined();
    if (receipt) receipts.push(receipt);
  }
  return { ...(await driver.view()), receipts };
}

test('equal units get equal shipping after a correction', async () => {
  const cart = cartOf([line('a', 50_00n, { quantity: 2n }), line('b', 50_00n), line('c', 50_00n)], {
    shipping: 12_00n,
  });
  const { receipts } = await after(cart, [
    pay(),
    open({ c: 1n }),
    correct(2, { shipping: 6_00n }),
    refundReturn(2),
    open({ a: 1n }),
    refundReturn(5),
    open({ b: 1n }),
    refundReturn(7),
  ]);
  expect(receipts.map(({ shipping }) => shipping)).toEqual([6_00n, 2_00n, 2_00n]);
});

test("a line keeps its own discount when the order's is shared anew", async () => {
  const lines = [line('a', 100_00n), line('b', 100_00n, { discount: 50_00n })];
  const { receipts } = await after(cartOf(lines, { discount: 15_00n }), [
    pay(),
    open({ a: 1n }),
    refundReturn(2),
    edit(cartOf([...lines, line('c', 150_00n)], { discount: 15_00n })),
    open({ b: 1n }),
    refundReturn(5),
  ]);
  // The 5 that is left of the order's discount is shared by 50 and 150.
  expect(receipts.map(({ goods }) => goods)).toEqual([90_00n, 48_75n]);
});

test('the last return does not spend what is owed for an earlier one', async () => {
  expect(
    await after(cartOf([desk, lamp]), [
      payBadCard,
      open({ lamp: 1n }),
      correct(2, { other: 5_00n }),
      refundReturn(2),
      open({ desk: 1n }),
      refundReturn(5),
    ]),
  ).toMatchObject({ owed: 35_00n, back: { main: 65_00n }, receipts: [{}, { overLimit: 5_00n }] });
});

test('goodwill after a write-off makes nothing due', async () => {
  expect(
    await after(cartOf([desk]), [
      pay({ tender: 'badCard', amount: 50_00n }),
      open({ desk: 1n }),
      refundReturn(2),
      writeOff,
      appease(10_00n),
    ]),
  ).toMatchObject({ price: 40_00n, due: 0n, owed: 0n });
});

test('a refund after a failed return was set off against a new line is goodwill', async () => {
  expect(
    await after(cartOf([desk]), [
      payBadCard,
      open({ desk: 1n }),
      refundReturn(2),
      edit(cartOf([desk, lamp])),
      refundReturn(2),
      refund(10_00n),
    ]),
  ).toMatchObject({ back: { main: 50_00n }, price: 20_00n, due: 0n, owed: 0n });
});

test('a write-off whose debt an edit took away does not cancel the next one', async () => {
  expect(
    await after(cartOf([desk, lamp]), [
      payBadCard,
      edit(cartOf([desk]), true),
      writeOff,
      edit(cartOf([desk, lamp])),
      open({ desk: 1n }),
      refundReturn(5),
      failLater(6),
    ]),
  ).toMatchObject({ price: 30_00n, owed: 70_00n });
});

test("a return's write-off is not spent on an edit that was refunded", async () => {
  expect(
    await after(cartOf([desk, lamp]), [
      pay(),
      edit(cartOf([desk]), true),
      open({ desk: 1n }),
      refundReturn(3),
      failLater(4),
      writeOff,
    ]),
  ).toMatchObject({ price: 70_00n, owed: 0n });
});

const taxed = line('chair', 100_00n, { tax: 20_00n });

test("a plain refund that pays for a dropped line has that line's tax, and no shipping", async () => {
  const { breakdowns } = await after(cartOf([desk, taxed], { shipping: 10_00n }), [
    payBadCard,
    edit(cartOf([desk], { shipping: 10_00n }), true),
    refund(120_00n),
  ]);
  expect(breakdowns).toMatchObject([{ goods: 100_00n, shipping: 0n, tax: 20_00n }]);
});

test('tax that went back with goodwill does not go back again with a dropped line', async () => {
  const { breakdowns } = await after(cartOf([taxed, line('book', 120_00n)]), [
    pay(),
    refund(24_00n, true),
    edit(cartOf([line('book', 120_00n)]), true),
  ]);
  expect(breakdowns.map(({ tax }) => tax)).toEqual([2_00n, 18_00n]);
});

test('a refund that is retried has only the tax that is left', async () => {
  const { breakdowns } = await after(cartOf([taxed, line('book', 120_00n)]), [
    payBadCard,
    refund(24_00n, true),
    open({ chair: 1n }),
    refundReturn(3),
    { do: 'retry', refund: 2 },
  ]);
  expect(breakdowns.map(({ tax }) => tax)).toEqual([0n, 20_00n]);
});

test('the last point is owed when a refund in money rounds it down', async () => {
  // 51 points pay 10.10. The pen takes 24 of them back, and 5.30 then buys only 26 of the other 27.
  expect(
    await after(
      cartOf([line('pen', 4_79n), line('ink', 5_31n)]),
      [
        payPoints(),
        open({ pen: 1n }),
        refundReturn(2),
        open({ ink: 1n }),
        refundReturn(4),
        failLater(5),
        refund(5_30n),
      ],
      WITH_POINTS,
    ),
  ).toMatchObject({ paid: { other: 51n }, back: { other: 50n }, owedInOther: 1n });
});

test('goodwill comes off a return on an order that points paid in part', async () => {
  expect(
    await after(
      cartOf([desk, lamp]),
      [payPoints(250n), refund(10_00n, true), open({ lamp: 1n }), refundReturn(3)],
      WITH_POINTS,
    ),
  ).toMatchObject({
    price: 63_00n,
    due: 23_00n,
    receipts: [{ adjustment: { other: 15n }, offDue: 27_00n }],
  });
});

test('a shortfall in points is not also paid by the next return', async () => {
  expect(
    await after(
      cartOf([desk, lamp]),
      [
        payPoints(),
        refund(10_00n, true),
        open({ desk: 1n }),
        refundReturn(3),
        failLater(2),
        open({ lamp: 1n }),
        refundReturn(6),
      ],
      WITH_POINTS,
    ),
  ).toMatchObject({ back: { other: 315n + 150n }, attention: ['returnShortfall'] });
});

test('goodwill that used up the points does not refuse a correction', async () => {
  expect(
    await after(
      cartOf([desk, lamp]),
      [
        payPoints(200n),
        refund(40_00n, true),
        pay(),
        open({ desk: 1n }),
        correct(4, { other: 3_00n }),
        refundReturn(4),
      ],
      WITH_POINTS,
    ),
  ).toMatchObject({ back: { main: 45_00n, other: 200n }, price: 15_00n });
});

test('a point that was rounded up after a return is not owed', async () => {
  expect(
    await after(
      cartOf([line('pen', 10_10n), lamp]),
      [pay({ amount: 5_00n }), open({ lamp: 1n }), refundReturn(2), payPoints()],
      WITH_POINTS,
    ),
  ).toMatchObject({ paid: { main: 5_00n, other: 26n }, owed: 0n, owedInOther: 0n });
});

test('nothing can be captured in money once a points order is all back', async () => {
  const driver = new CoreDriver();
  await driver.place(
    { main: { code: 'miles', digits: 0 }, other: { ...USD.main, rate: '0.015' } },
    cartOf([line('bag', 5362n)]),
  );
  const steps = [
    pay({ tender: 'other', amount: 48_26n }),
    pay({ tender: 'other', authorizeOnly: true }),
    open({ bag: 1n }),
    refundReturn(3),
  ];
  for (const [index, step] of steps.entries()) await driver.take(step, index + 1);
  expect(await driver.take({ do: 'capture', payment: 2 }, 5)).toEqual({
    refused: 'capture_exceeds_authorized',
  });
});

test('what the limit cut off a return in points does not come off a later line', async () => {
  const grown = cartOf([desk, lamp, line('mug', 10_00n, { quantity: 2n })]);
  const allBack = [
    open({ lamp: 1n }),
    correct(2, { other: 5_00n }),
    refundReturn(2),
    open({ desk: 1n }),
    refundReturn(5),
  ];
  expect(
    await after(
      cartOf([desk, lamp]),
      [payPoints(), ...allBack, edit(grown), payPoints(), open({ mug: 1n }), refundReturn(9)],
      WITH_POINTS,
    ),
  ).toMatchObject({ paid: { other: 600n }, back: { other: 500n + 50n } });
});

test("the order's discount cannot fall below what returns used, whatever the lines' own", async () => {
  const lines = [line('a', 100_00n), line('b', 100_00n, { discount: 50_00n })];
  const driver = new CoreDriver();
  await driver.place(USD, cartOf(lines, { discount: 15_00n }));
  for (const [index, step] of [pay(), open({ a: 1n }), refundReturn(2)].entries())
    await driver.take(step, index + 1);
  const lower = async (discount) =>
    (await driver.take(edit(cartOf(lines, { discount })), 4)).refused;
  expect(await lower(9_99n)).toBe('line_returned');
  expect(await lower(10_00n)).toBeUndefined();
});

test('a chargeback beyond what is kept does not make a returned line due again', async () => {
  const steps = [pay({ amount: 50_00n }), open({ desk: 1n }), refundReturn(2), chargeback(50_00n)];
  expect(await after(cartOf([desk, lamp]), steps)).toMatchObject({
    receipts: [{ offDue: 50_00n }],
    back: { main: 70_00n },
    due: 0n,
    owed: 0n,
  });
});

/** The card pays 50, and gives back 70. */
const overdrawnCard = [
  pay({ amount: 50_00n }),
  payPoints(250n),
  refund(20_00n),
  chargeback(50_00n),
];

test('what a bank took beyond the card comes off the points that a return gives back', async () => {
  const steps = [...overdrawnCard, open({ desk: 1n, lamp: 1n }), refundReturn(5)];
  expect(await after(cartOf([desk, lamp]), steps, WITH_POINTS)).toMatchObject({
    back: { main: 70_00n, other: 150n },
    owed: 0n,
  });
});

test('it comes off what a canceled order owes too, until the dispute is won', async () => {
  const steps = [...overdrawnCard, { do: 'cancel', refundExcess: false }];
  const owedAfter = async (all) => (await after(cartOf([desk, lamp]), all, WITH_POINTS)).owed;
  expect(await owedAfter(steps)).toBe(30_00n);
  expect(await owedAfter([...steps, win(4)])).toBe(80_00n);
});

test('a chargeback that came off a return, and is won, leaves the customer short of that much', async () => {
  const steps = [pay(), chargeback(20_00n), open({ desk: 1n }), refundReturn(3), win(2)];
  expect(await after(cartOf([desk, lamp]), steps)).toMatchObject({
    back: { main: 56_00n },
    shortfall: { main: 14_00n },
  });
});
