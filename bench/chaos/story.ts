/** What the clients asked for and were told. The load writes it, and the checker reads it. */

export interface Payment {
  id: string;
  state: string;
  failure: { code: string } | null;
  captured: string;
  tenders: { id: string; type: string; accountId: string | null; captured: string }[];
  captures: { state: string; amount: string }[];
}

export interface Refund {
  id: string;
  state: string;
  amount: string;
  parts: { tenderId: string; accountId: string | null; amount: string; state: string }[];
}

export interface Line {
  paymentGroupId: string;
  amount: string;
  state: string;
}

export interface Appeasement {
  id: string;
  appeasementRefunds: Line[];
}

export interface Return {
  id: string;
  returnRequestStatus: string;
  refundInfo: { totalRefundAmount: string };
  refundMethodList: Line[];
}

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

export interface Story {
  orderId: string;
  total: bigint;
  tokens: string[];
  refusedByMerchant: boolean;
  manual: boolean;
  payment?: Told<Payment>;
  captures: Asked<Payment>[];
  /** Of all that is left, after something has happened to the hold. */
  lastCapture?: Told<Payment> & { afterEvent: boolean };
  cancel?: Told<Payment>;
  /** At the very end, since the sync may have changed a payment whose hold was meddled with. */
  reread?: Told<Payment>;
  outside: Outside[];
  refunds: Asked<Refund>[];
  /** `accountId` is where it was to go, or null for the card. */
  appeasements: (Asked<Appeasement> & { tenderId: string; accountId: string | null })[];
  /** Each return is several requests: creating, receiving and refunding. */
  returns: Told<Return>[][];
  returnedEverything: boolean;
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

/** A story with outside movements has just one. */
export function cardOf(story: Story): Payment['tenders'][number] | undefined {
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
