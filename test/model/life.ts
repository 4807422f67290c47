/** What can happen to an order, and what can be seen of it. Every amount is in minor units. */

export interface Currency {
  code: string;
  digits: number;
}

export interface Currencies {
  main: Currency;
  /** Points beside money, or money beside points. One of `main` is worth `rate` of these. */
  other?: Currency & { rate: string };
}

export const isPoints = (code: string): boolean => code !== code.toUpperCase();

export type Side = 'main' | 'other';
export type Amounts = Record<Side, bigint>;
export const NOTHING: Amounts = { main: 0n, other: 0n };

export interface Line {
  id: string;
  quantity: bigint;
  unitPrice: bigint;
  tax: bigint;
  discount: bigint;
}

export interface Cart {
  lines: Line[];
  shipping: bigint;
  tax: bigint;
  discount: bigint;
  pricesIncludeTax: boolean;
}

/** Quantities, by line. */
export type Units = Record<string, bigint>;

export interface Corrections {
  shipping?: bigint;
  tax?: bigint;
  fee?: bigint;
  other?: bigint;
}

/** A `badCard` refuses its first refund. `other` pays in the other currency. */
export type Tender = 'card' | 'badCard' | 'giftCard' | 'other';

/** What becomes of the processor's event. One that is missed is found by asking the processor. */
export type News = 'told' | 'missed' | 'toldTwice';

/** An inquiry ends as `closed`, or becomes a chargeback, which is `open`. */
export type DisputeState = 'inquiry' | 'closed' | 'open' | 'won' | 'lost';

/** What happens at the processor, without the shop's asking. Amounts are in the card's currency. */
export type OutsideStep = { news: News } & (
  | { do: 'dashboardRefund'; payment: number; amount: bigint }
  | { do: 'dashboardCapture'; payment: number; amount: bigint }
  | { do: 'dashboardCancel' | 'lapse'; payment: number }
  | { do: 'dashboardRefundFails'; refund: number }
  | { do: 'inquiry' | 'chargeback'; payment: number; amount: bigint }
  | { do: 'decide'; dispute: number; state: Exclude<DisputeState, 'inquiry'> }
);

/** A payment, a refund, a return or a dispute is known by the number of the step that made it. */
export type Step =
  | OutsideStep
  | { do: 'pay'; tender: Tender; amount?: bigint; authorizeOnly: boolean }
  | { do: 'capture'; payment: number; amount?: bigint }
  | { do: 'release'; payment: number }
  | { do: 'edit'; cart: Cart; refundExcess: boolean }
  | { do: 'cancel'; refundExcess: boolean }
  | { do: 'refund'; amount: bigint; goodwill: boolean }
  /** The shop pays it by hand, unless it is store credit out of a payment. */
  | { do: 'appease'; amount: bigint; creditOutOf?: number }
  | { do: 'openReturn'; units: Units }
  | { do: 'correct'; return: number; corrections: Corrections }
  | { do: 'refundReturn'; return: number; storeCredit: boolean }
  | { do: 'failLater'; refund: number }
  | { do: 'retry'; refund: number }
  | { do: 'settle'; resolution: 'paidElsewhere' | 'writtenOff' };

export type StepOf<Name extends Step['do']> = Extract<Step, { do: Name }>;

/** What a return tells the customer when its refund starts. */
export interface Receipt {
  goods: bigint;
  shipping: bigint;
  tax: bigint;
  adjustment: Amounts;
  offDue: bigint;
  overLimit: bigint;
}

export interface Outcome {
  refused?: string;
  /** What the step tried to pay back and could not. */
  failed?: Amounts;
  receipt?: Receipt;
}

export interface Breakdown {
  side: Side;
  amount: bigint;
  goods: bigint;
  shipping: bigint;
  tax: bigint;
}

/** A figure is absent if the server does not show it. */
export interface View {
  paid: Amounts;
  /** Gone back, or on its way. */
  back: Amounts;
  held: Amounts;
  /** The same as `back`, by the payment whose money it was. */
  backOf: Record<number, bigint>;
  due: bigint;
  owed: bigint;
  /** The same, if it were all paid in the other currency. */
  owedInOther: bigint;
  price?: bigint;
  /** Of the refunds that stand whole. */
  breakdowns?: Breakdown[];
  /** What returns were lowered by, for goodwill that the customer did not get after all. */
  shortfall: Amounts;
  /** The kinds of the order's open attention items. */
  attention: string[];
}

/** One order in the product. */
export interface Driver {
  /** Whether any refund can be made to fail after it was accepted, or only an appeasement. */
  readonly failsAnyRefund: boolean;
  /** Whether anything can be made to happen at the processor. */
  readonly hasDashboard: boolean;
  place(currencies: Currencies, cart: Cart): Promise<void>;
  take(step: Step, number: number): Promise<Outcome>;
  view(): Promise<View>;
}
