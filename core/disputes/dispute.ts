import { Money } from '../money/money.ts';
import type { Ref } from '../ref.ts';

/**
 * In the order in which a dispute can move on. An inquiry has taken no money, and ends as `closed`
 * unless it becomes a chargeback, which is `open`. A bank can still give back one that was `lost`.
 */
export const DISPUTE_STATES = ['inquiry', 'closed', 'open', 'lost', 'won'] as const;
export type DisputeState = (typeof DISPUTE_STATES)[number];

/** What a processor says of a dispute. */
export interface DisputeReport {
  amount: Money;
  state: DisputeState;
  /** Whether the shop has given its evidence for the dispute in this state. */
  answered: boolean;
  /** In the processor's words. */
  reason: string | null;
  respondBy: Date | null;
  /** Where the shop gives its evidence. */
  url: string | null;
}

/** A customer's complaint to their bank about one card's payment. Its chargeback is the refund with its id. */
export interface Dispute extends Ref, DisputeReport {
  processorId: string;
  reference: string;
  orderId: string;
  tenderId: string;
  createdAt: Date;
}

function progressOf({ state, answered }: DisputeReport): number {
  return 2 * DISPUTE_STATES.indexOf(state) + (answered && isUndecided({ state }) ? 1 : 0);
}

/** The furthest report stands, so the order in which they came makes no difference. */
export function withReport(dispute: Dispute, report: DisputeReport): Dispute {
  const [older, newer] =
    progressOf(report) > progressOf(dispute) ? [dispute, report] : [report, dispute];
  const isSameStage = older.state === newer.state;
  // An inquiry's date does not hold for its chargeback, and a bank only ever extends one.
  const dates = [newer.respondBy, isSameStage || !isUndecided(newer) ? older.respondBy : null];
  const times = dates.flatMap((date) => date?.getTime() ?? []);
  return {
    ...dispute,
    amount: newer.amount,
    state: newer.state,
    answered: newer.answered,
    reason: newer.reason ?? older.reason,
    respondBy: times.length > 0 ? new Date(Math.max(...times)) : null,
    url: newer.url ?? older.url,
  };
}

export function isUndecided({ state }: Pick<Dispute, 'state'>): boolean {
  return state === 'inquiry' || state === 'open';
}

export function awaitsAnswer(dispute: Dispute): boolean {
  return isUndecided(dispute) && !dispute.answered;
}

/** What the bank has taken from the shop. */
export function chargedBack({ state, amount }: Dispute): Money {
  return state === 'open' || state === 'lost' ? amount : Money.zero(amount.currency);
}
