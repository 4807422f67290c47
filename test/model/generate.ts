/** Random orders, and what happens to them next. Steps are chosen from the model, never from the product's code. */
import type { Dice } from './dice.ts';
import { exact, type Fraction } from './fraction.ts';
import { outsideSteps } from './generate-outside.ts';
import { lineValue } from './goods.ts';
import type { Cart, Corrections, Currencies, Driver, Line, Step, Units } from './life.ts';
import type { Shop } from './shop.ts';

const USD = { code: 'USD', digits: 2 };
const JPY = { code: 'JPY', digits: 0 };

/** Each pair has one rate, so that all lives can share a merchant. */
export const CURRENCIES: readonly (readonly [weight: number, Currencies])[] = [
  [6, { main: USD }],
  [2, { main: JPY }],
  [2, { main: { code: 'KWD', digits: 3 } }],
  [2, { main: USD, other: { code: 'stars', digits: 0, rate: '7.3' } }],
  [1, { main: JPY, other: { code: 'stars', digits: 0, rate: '3' } }],
  [1, { main: { code: 'miles', digits: 0 }, other: { ...USD, rate: '0.015' } }],
];

function newLine(dice: Dice, id: string, ownTax: boolean): Line {
  const [quantity, unitPrice] = [dice.pick([1n, 1n, 2n, 3n, 7n]), dice.between(200n, 15_000n)];
  const upTo = (percent: bigint): bigint =>
    dice.between(1n, (quantity * unitPrice * percent) / 100n);
  return {
    id,
    quantity,
    unitPrice,
    discount: dice.chance(25) ? upTo(50n) : 0n,
    tax: ownTax && dice.chance(60) ? upTo(12n) : 0n,
  };
}

/** The order's own discount and tax leave the goods worth something. */
function roomIn(lines: readonly Line[]): bigint {
  return lines.reduce((all, line) => all + lineValue(line), 0n) / 4n;
}

export function newCart(dice: Dice): Cart {
  const [pricesIncludeTax, ownTax] = [dice.chance(25), dice.chance(50)];
  const lines = ['a', 'b', 'c', 'd']
    .slice(0, dice.pick([1, 2, 2, 3, 3, 4]))
    .map((id) => newLine(dice, id, ownTax));
  const some = (percent: number): bigint =>
    dice.chance(percent) ? dice.between(1n, roomIn(lines)) : 0n;
  return {
    lines,
    pricesIncludeTax,
    shipping: dice.chance(50) ? dice.between(1n, 2000n) : 0n,
    discount: some(30),
    tax: pricesIncludeTax && ownTax ? 0n : some(35),
  };
}

/** A line that is in a return stays as it is. */
function edited(dice: Dice, { cart, unitsFree }: Shop, number: number): Cart {
  const free = cart.lines.filter(({ id, quantity }) => unitsFree[id] === quantity);
  const line = dice.pick(free);
  const ownTax = !(cart.pricesIncludeTax && cart.tax > 0n);
  const others = cart.lines.filter((it) => it !== line);
  const next = dice.weighted<Cart>([
    [line && others.length > 0 ? 5 : 0, { ...cart, lines: others }],
    [line ? 2 : 0, { ...cart, lines: [...others, newLine(dice, line?.id ?? '', ownTax)] }],
    [2, { ...cart, lines: [...cart.lines, newLine(dice, `n${number}`, ownTax)] }],
    [1, { ...cart, shipping: dice.pick([0n, dice.between(1n, 2000n)]) }],
    [1, { ...cart, discount: dice.between(0n, roomIn(cart.lines)) }],
  ]);
  // What is left of the order's own amounts must fit the units that are left.
  const kept = next.lines.filter(({ id, quantity }) => (unitsFree[id] ?? quantity) === quantity);
  return next.discount + next.tax <= 2n * roomIn(kept) || next.discount + next.tax === 0n
    ? next
    : cart;
}

function someUnits(dice: Dice, free: Units): Units {
  const open = Object.entries(free).filter(([, quantity]) => quantity > 0n);
  const sure = dice.pick(open);
  return Object.fromEntries(
    open
      .filter((it) => it === sure || dice.chance(20))
      .map(([id, quantity]) => [id, dice.between(1n, quantity)]),
  );
}

function corrections(dice: Dice, shop: Shop): Corrections {
  const name = dice.pick(['shipping', 'shipping', 'tax', 'fee', 'other'] as const);
  if (name === 'fee' || name === 'other') return { [name]: dice.between(1n, 1500n) };
  const left = shop.left(name).whole();
  return {
    [name]: dice.pick([0n, left, left, dice.between(0n, left), left + dice.between(1n, 500n)]),
  };
}

const numbersOf = <Value>(map: Map<number, Value>, test: (value: Value) => unknown): number[] =>
  [...map].flatMap(([number, value]) => (test(value) ? number : []));

export function nextStep(dice: Dice, shop: Shop, number: number, driver: Driver): Step {
  const { account, holds, returns, refunds, canceled, due, otherUnit, last } = shop;
  const partOf = (whole: Fraction): bigint => dice.between(1n, whole.whole());
  const open = numbersOf(returns, ({ promise }) => !promise);
  const unpaid = numbersOf(returns, (it) => it.unpaid.exceeds(0n));
  const started = numbersOf(returns, ({ promise }) => promise);
  const failed = numbersOf(
    refunds,
    (it) =>
      it.failed.exceeds(0n) &&
      !['appeasement', 'dashboard', 'chargeback'].includes(it.kind) &&
      !(it.kind === 'plain' && account.forgiven.exceeds(0n)),
  );
  const standing = numbersOf(
    refunds,
    ({ entry, kind }) =>
      entry.amount.exceeds(0n) &&
      (driver.failsAnyRefund
        ? kind !== 'dashboard' && kind !== 'chargeback'
        : kind === 'appeasement'),
  ).filter((step) => step > shop.grewAt || refunds.get(step)?.kind !== 'return');
  const keptInMain = last.paid.main - last.back.main;
  const when = (isPossible: unknown, weight: number): number => (isPossible ? weight : 0);

  const pay = (): Step => {
    const tender = dice.weighted([
      [3, 'card'],
      [3, 'badCard'],
      [2, 'giftCard'],
      [when(otherUnit.exceeds(0n), 8), 'other'],
    ] as const);
    const all = tender === 'other' ? due.over(otherUnit) : due;
    const amount = dice.weighted([
      [12, undefined],
      [8, partOf(all)],
      [1, all.whole() + 300n],
    ]);
    return { do: 'pay', tender, amount, authorizeOnly: dice.chance(25) };
  };
  const capture = (): Step => {
    const [payment, { side, amount }] = dice.pick([...holds]);
    return {
      do: 'capture',
      payment,
      amount: dice.chance(35)
        ? partOf(side === 'other' ? amount.over(otherUnit) : amount)
        : undefined,
    };
  };
  const refund = (): Step => {
    const amount = dice.weighted([
      [6, partOf(account.kept.over(3n))],
      [1, partOf(account.kept.times(2n))],
      [1, account.kept.whole()],
      [when(account.owed.exceeds(0n), 10), account.owed.whole()],
      [2, lineValue(dice.pick(shop.cart.lines))],
    ]);
    return { do: 'refund', amount: amount > 0n ? amount : 1n, goodwill: dice.chance(25) };
  };
  return dice.weighted<() => Step>([
    [due.exceeds(0n) ? (number === 1 ? 200 : 20) : 1, pay],
    [when(holds.size, 12), capture],
    [when(holds.size, 1), () => ({ do: 'release', payment: dice.pick([...holds.keys()]) })],
    [
      when(!canceled && !account.forgiven.exceeds(account.price), 7),
      () => ({ do: 'edit', cart: edited(dice, shop, number), refundExcess: dice.chance(60) }),
    ],
    [when(!canceled, 1), () => ({ do: 'cancel', refundExcess: dice.chance(50) })],
    [when(account.kept.exceeds(0n), account.owed.exceeds(0n) ? 12 : 6), refund],
    [
      when(keptInMain > 0n && !canceled, 3),
      () => ({ do: 'appease', amount: partOf(exact(keptInMain / 3n)) }),
    ],
    [
      when(
        Object.values(shop.unitsFree).some((it) => it > 0n),
        canceled ? 1 : 12,
      ),
      () => ({ do: 'openReturn', units: someUnits(dice, shop.unitsFree) }),
    ],
    [
      when(open.length, 14),
      () => ({ do: 'correct', return: dice.pick(open), corrections: corrections(dice, shop) }),
    ],
    [
      when(open.length, 30),
      () => ({ do: 'refundReturn', return: dice.pick(open), storeCredit: dice.chance(20) }),
    ],
    [
      when(started.length, unpaid.length ? 8 : 1),
      () => ({
        do: 'refundReturn',
        return: dice.pick(unpaid.length ? unpaid : started),
        storeCredit: dice.chance(20),
      }),
    ],
    [when(failed.length, 5), () => ({ do: 'retry', refund: dice.pick(failed) })],
    [when(standing.length, 3), () => ({ do: 'failLater', refund: dice.pick(standing) })],
    [
      when(account.owed.exceeds(0n), 4),
      () => ({ do: 'settle', resolution: dice.pick(['paidElsewhere', 'writtenOff'] as const) }),
    ],
    ...(driver.hasDashboard ? outsideSteps(dice, shop) : []),
  ])();
}

/** The steps that bring all the goods back and pay what is owed, where rounding has nowhere left to hide. */
export function* windUp(shop: Shop): Generator<Step> {
  const units = Object.entries(shop.unitsFree).filter(([, quantity]) => quantity > 0n);
  if (units.length > 0 && !shop.canceled)
    yield { do: 'openReturn', units: Object.fromEntries(units) };
  for (const number of numbersOf(shop.returns, ({ promise }) => !promise))
    yield { do: 'refundReturn', return: number, storeCredit: false };
  if (shop.last.owed > 0n) yield { do: 'refund', amount: shop.last.owed, goodwill: false };
}
