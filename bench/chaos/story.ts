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
}

export interface Story {
  orderId: string;
  total: bigint;
  tokens: string[];
  refusedByMerchant: boolean;
  manual: boolean;
  payment?: Told<Payment>;
  captures: Asked<Payment>[];
  cancel?: Told<Payment>;
  refunds: Asked<Refund>[];
  /** `accountId` is where it was to go, or null for the card. */
  appeasements: (Asked<Appeasement> & { tenderId: string; accountId: string | null })[];
  /** Each return is several requests: creating, receiving and refunding. */
  returns: Told<Return>[][];
  returnedEverything: boolean;
}

/** The payment as its client last saw it. */
export function lastSeen({ payment, captures, cancel }: Story): Payment | undefined {
  return [payment, ...captures, cancel].findLast((told) => told?.outcome)?.outcome;
}
