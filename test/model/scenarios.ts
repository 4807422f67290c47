/** Short lives that are written out. They hold no results: the model alone says what is right. */
import type { Cart, Line, Step, Units } from './life.ts';
import type { Life } from './live.ts';

export function line(id: string, unitPrice: bigint, details: Partial<Line> = {}): Line {
  return { id, quantity: 1n, unitPrice, tax: 0n, discount: 0n, ...details };
}

export function cartOf(lines: Line[], details: Partial<Cart> = {}): Cart {
  return { lines, shipping: 0n, tax: 0n, discount: 0n, pricesIncludeTax: false, ...details };
}

export const pay = (details = {}): Step => ({
  do: 'pay',
  tender: 'card',
  authorizeOnly: false,
  ...details,
});
export const refund = (amount: bigint, goodwill = false): Step => ({
  do: 'refund',
  amount,
  goodwill,
});
export const edit = (cart: Cart, refundExcess = false): Step => ({
  do: 'edit',
  cart,
  refundExcess,
});
export const open = (units: Units): Step => ({ do: 'openReturn', units });
export const refundReturn = (step: number): Step => ({
  do: 'refundReturn',
  return: step,
  storeCredit: false,
});

export const chargeback = (amount: bigint, payment = 1): Step => ({
  do: 'chargeback',
  payment,
  amount,
  news: 'told',
});
export const win = (dispute: number): Step => ({
  do: 'decide',
  dispute,
  state: 'won',
  news: 'told',
});

function life(name: string, cart: Cart, ...steps: Step[]): Life {
  return { name, currencies: { main: { code: 'USD', digits: 2 } }, cart, steps: () => steps };
}

const [desk, lamp] = [line('desk', 70_00n), line('lamp', 30_00n)];

export const SCENARIOS: Life[] = [
  life(
    'A taxed lamp comes back, and an untaxed book stays',
    cartOf([line('book', 100_00n), line('lamp', 100_00n, { tax: 20_00n })]),
    pay(),
    open({ lamp: 1n }),
    refundReturn(2),
  ),
  life(
    'A discounted coat comes back, and the boots stay',
    cartOf([line('coat', 100_00n, { discount: 50_00n }), line('boots', 100_00n)]),
    pay(),
    open({ coat: 1n }),
    refundReturn(2),
  ),
  life(
    'A price that includes tax comes back',
    cartOf([line('lamp', 120_00n, { tax: 20_00n })], { pricesIncludeTax: true }),
    pay(),
    open({ lamp: 1n }),
    refundReturn(2),
  ),
  life(
    'All the shipping goes back with the first of three returns',
    cartOf([line('a', 50_00n), line('b', 50_00n), line('c', 50_00n)], { shipping: 12_00n }),
    pay(),
    open({ a: 1n }),
    { do: 'correct', return: 2, corrections: { shipping: 12_00n } },
    refundReturn(2),
    open({ b: 1n }),
    refundReturn(5),
    open({ c: 1n }),
    refundReturn(7),
  ),
  life(
    'A line is refunded and dropped, and the other comes back',
    cartOf([desk, lamp]),
    pay(),
    refund(30_00n),
    edit(cartOf([desk])),
    open({ desk: 1n }),
    refundReturn(4),
  ),
  life(
    'A line is dropped before the capture',
    cartOf([desk, lamp]),
    pay({ authorizeOnly: true }),
    edit(cartOf([desk])),
    { do: 'capture', payment: 1 },
  ),
  life(
    'An order is canceled when it is authorized',
    cartOf([desk, lamp]),
    pay({ tender: 'giftCard', amount: 30_00n, authorizeOnly: true }),
    pay({ authorizeOnly: true }),
    { do: 'cancel', refundExcess: false },
  ),
  life(
    'An order is canceled when it is captured',
    cartOf([desk, lamp]),
    pay({ tender: 'giftCard', amount: 30_00n }),
    pay(),
    { do: 'cancel', refundExcess: false },
  ),
  life(
    "A return's refund fails, is made good, and is tried again",
    cartOf([desk, line('sofa', 130_00n)]),
    pay({ tender: 'badCard' }),
    open({ desk: 1n }),
    refundReturn(2),
    refund(70_00n),
    refundReturn(2),
  ),
  life(
    'A line of a part-paid order comes back, and the rest is paid',
    cartOf([line('a', 150_00n), line('b', 150_00n)]),
    pay({ amount: 100_00n }),
    open({ a: 1n }),
    refundReturn(2),
    pay(),
  ),
  life(
    'Shipping that was never charged is put on a return',
    cartOf([desk, lamp]),
    pay(),
    open({ lamp: 1n }),
    { do: 'correct', return: 2, corrections: { shipping: 500_00n } },
    refundReturn(2),
  ),
];

/** These need the sandbox's dashboard. */
export const AT_THE_PROCESSOR: Life[] = [
  life(
    'All is charged back, and an agent offers store credit as well',
    cartOf([desk, lamp]),
    pay(),
    chargeback(100_00n),
    { do: 'appease', amount: 100_00n, creditOutOf: 1 },
  ),
  life(
    "A return's refund fails, is charged back, and is tried again",
    cartOf([desk, line('sofa', 130_00n)]),
    pay({ tender: 'badCard' }),
    open({ desk: 1n }),
    refundReturn(2),
    chargeback(70_00n),
    { do: 'retry', refund: 3 },
    refundReturn(2),
    win(4),
    refundReturn(2),
  ),
  life(
    'A part is refunded in the dashboard, and then too much and the rest here',
    cartOf([desk, lamp]),
    pay(),
    { do: 'dashboardRefund', payment: 1, amount: 60_00n, news: 'missed' },
    refund(40_01n),
    refund(40_00n),
  ),
  life(
    'A hold is captured in the dashboard, and then here',
    cartOf([desk, lamp]),
    pay({ authorizeOnly: true }),
    { do: 'dashboardCapture', payment: 1, amount: 100_00n, news: 'toldTwice' },
    { do: 'capture', payment: 1 },
  ),
  life(
    'A chargeback comes off a return, and is then won',
    cartOf([desk, lamp]),
    pay(),
    chargeback(20_00n),
    open({ desk: 1n }),
    refundReturn(3),
    win(2),
  ),
  life(
    'A canceled order is refunded and charged back, and the dispute is won',
    cartOf([desk, lamp]),
    pay(),
    refund(30_00n),
    chargeback(100_00n),
    { do: 'cancel', refundExcess: true },
    win(3),
  ),
];
