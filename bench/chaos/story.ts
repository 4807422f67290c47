/** What the clients asked for and were told. The load writes it, and the checker reads it. */
import { minor, POINTS, sum } from './amounts.ts';
import type {
  Appeasement,
  Checkout,
  Payment,
  Payout,
  Plan,
  Refund,
  Return,
  Tender,
} from './answers.ts';

/** One request, however often it was sent. With neither outcome nor refusal, it was given up. */
export interface Told<Answer> {
  request: string;
  /** The id in each successful answer. */
  ids: string[];
  outcome?: Answer;
  refusal?: string;
}

export interface Asked<Answer> extends Told<Answer> {
  amount: bigint;
  before?: Before | undefined;
}

/** Where a story with outside movements stood when a request was made. */
export interface Before {
  turn: number;
  /** What had left the card's payment at the processor, and the product had acknowledged. */
  takenOutside: bigint;
}

export type OutsideState = 'made' | 'failed' | 'inquiry' | 'closed' | 'open' | 'won' | 'lost';

/** Something that was done at the processor. */
export interface Outside {
  action: 'capture' | 'cancel' | 'lapse' | 'refund' | 'dispute';
  reference: string;
  amount: bigint;
  /** All that it has been in, and those whose event the product has taken. */
  states: OutsideState[];
  heard: OutsideState[];
}

export interface AskedRefund extends Asked<Refund> {
  /** If it named one. The amount is then in that tender's currency. */
  tenderId?: string | undefined;
  /** What the shop said of its external parts. */
  reported?: 'complete' | 'cancel';
}

export interface Edit extends Told<{ id: string }> {
  /** What it takes off the total. Null cancels the order. */
  cut: bigint | null;
  refundExcess: boolean;
  /** Those that the order had more afterwards. */
  refunds: Told<Refund>[];
}

export interface AskedPlan extends Told<Plan> {
  kind: 'instalments' | 'membership';
  count: number;
  /** How often its next charge was brought forward. No other date falls within a run. */
  dates: number;
  /** Whether the merchant refuses all charges but the first. */
  refusedLater: boolean;
  canceled: boolean;
}

export interface Story {
  /** A payout's story has no order, and this is only its name. */
  orderId: string;
  shop: string;
  currency: string;
  /** Before any edit. */
  total: bigint;
  /** How many pay a part of it. */
  points: bigint;
  tokens: string[];
  refusedByMerchant: boolean;
  manual: boolean;
  /** Paid elsewhere. */
  imported: Tender[];
  payment?: Told<Payment>;
  /** The other payments, at their end: a plan's charges, and a checkout's failed attempts. */
  charges: Told<Payment>[];
  /** What the customer told their bank, by payment. */
  atTheBank: Record<string, 'approve' | 'decline'>;
  captures: Asked<Payment>[];
  /** Of all that is left, after something has happened to the hold. */
  lastCapture?: Told<Payment> & { afterEvent: boolean };
  cancel?: Told<Payment>;
  /** At the very end, since the sync may have changed a payment whose hold was meddled with. */
  reread?: Told<Payment>;
  outside: Outside[];
  edits: Edit[];
  refunds: AskedRefund[];
  /** `accountId` is where it was to go, or null for the card. */
  appeasements: (Asked<Appeasement> & { tenderId: string; accountId: string | null })[];
  /** Each return is several requests: creating, receiving and refunding. */
  returns: Told<Return>[][];
  returnedEverything: boolean;
  plan?: AskedPlan;
  checkout?: Told<Checkout>;
  payout?: Asked<Payout> & { accountId: string; token: string };
  /** Requests that only have to succeed, such as a verdict or the saving of a card. */
  errands: Told<{ id: string }>[];
}

/** The payment as its client last saw it. */
export function lastSeen({
  payment,
  captures,
  lastCapture,
  cancel,
  reread,
}: Story): Payment | undefined {
  return [payment, ...captures, lastCapture, cancel, reread].findLast((told) => told?.outcome)
    ?.outcome;
}

export function paymentsOf(story: Story): Payment[] {
  return [...story.charges.map(({ outcome }) => outcome), lastSeen(story)].flatMap(
    (it) => it ?? [],
  );
}

export function tendersOf(story: Story): Tender[] {
  return [...story.imported, ...paymentsOf(story).flatMap(({ tenders }) => tenders)];
}

export function capturedOf({ captured, currency }: Payment | Tender): bigint {
  return minor(captured, currency);
}

/** The total after its edits. */
export function priceOf({ total, edits }: Story): bigint {
  return total - sum(edits, ({ cut }) => cut ?? 0n);
}

/** The plain ones, whether they were asked for or came of an edit. */
export function refundsOf({ refunds, edits }: Story): Refund[] {
  return [...refunds, ...edits.flatMap((edit) => edit.refunds)].flatMap((it) => it.outcome ?? []);
}

/** What a return gives back in money, and in points. */
export function totalsOf({ refundInfo }: Return, currency: string): [bigint, string][] {
  const points = refundInfo.secondaryCurrencyCode
    ? refundInfo.secondaryCurrencyTotalRefundAmount
    : '0';
  return [
    [minor(refundInfo.totalRefundAmount, currency), currency],
    [minor(points, POINTS), POINTS],
  ];
}

/** A story with outside movements has just one. */
export function cardOf(story: Story): Tender | undefined {
  return lastSeen(story)?.tenders.find(({ type }) => type === 'card');
}

export function stateOf({ states }: Outside): OutsideState {
  return states.at(-1) ?? 'made';
}

export function takes(state: OutsideState): boolean {
  return state === 'made' || state === 'open' || state === 'lost';
}

function givesBack({ action }: Outside): boolean {
  return action === 'refund' || action === 'dispute';
}

/** Whether its money is with the customer now. */
export function isTaken(outside: Outside): boolean {
  return givesBack(outside) && takes(stateOf(outside));
}

/** Whether its money was with the customer for a time, and came back. */
export function wasUndone(outside: Outside): boolean {
  return givesBack(outside) && outside.states.some(takes) && !isTaken(outside);
}

export function holdChange({ outside }: Story): Outside | undefined {
  return outside.find((it) => !givesBack(it));
}

export function mayRefuseRefunds({ tokens, outside }: Story): boolean {
  return (
    tokens.includes('tok_first_refund_fails') || outside.some((it) => isTaken(it) || wasUndone(it))
  );
}
