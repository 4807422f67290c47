import { fill } from './allocate.ts';
import { Money } from './money.ts';
import type { PartRoute, RefundPart } from './refund.ts';
import { limitExceeded, type RefundLimit, sumOfParts } from './refund-limit.ts';
import { notFound } from './refusal.ts';
import type { Tender } from './tender.ts';

/** A part before it has an id and a place in the limit. */
export type PlannedPart = Pick<RefundPart, 'tenderId' | 'amount' | 'route' | 'accountId' | 'state'>;

/** How money gets back to the tender itself. */
export function routeBackTo(tender: Tender): PartRoute {
  if (tender.accountId) return 'account';
  return tender.processorId ? 'processor' : 'external';
}

export function backTo(tender: Tender, amount: Money): PlannedPart {
  const { id: tenderId, accountId } = tender;
  return { tenderId, amount, route: routeBackTo(tender), accountId, state: 'pending' };
}

export interface RefundRequest {
  amount: Money;
  tenderId?: string | undefined;
  spillOver?: boolean | undefined;
}

/** Shares a refund among the tenders that paid: the named one, then outside ones, then ours. */
export function planRefund(limit: RefundLimit, request: RefundRequest): PlannedPart[] {
  const { amount, tenderId, spillOver } = request;
  const named = limit.tenders.filter((tender) => tender.id === tenderId);
  if (tenderId !== undefined && named.length === 0) throw notFound('tender', tenderId, 'tenderId');
  const others = tenderId === undefined || spillOver ? limit.tenders : [];
  const tenders = [
    ...new Set([...named, ...others.filter((tender) => !tender.accountId), ...others]),
  ];
  const parts = takeWhatIsLeft(limit, amount, tenders);
  const planned = sumOfParts(parts, amount.currency);
  if (amount.exceeds(planned)) throw limitExceeded(amount, planned, 'amount');
  return parts;
}

/** Gives captured amounts back to their tenders, as far as they have not gone back already. */
export function planUndo(
  limit: RefundLimit,
  captured: readonly { tenderId: string; amount: Money }[],
): PlannedPart[] {
  const [first] = captured;
  if (!first) return [];
  const { currency } = first.amount;
  const capturedFrom = (tender: Tender): Money =>
    sumOfParts(
      captured.filter((part) => part.tenderId === tender.id),
      currency,
    );
  return takeWhatIsLeft(limit, sumOfParts(captured, currency), limit.tenders, capturedFrom);
}

function takeWhatIsLeft(
  limit: RefundLimit,
  amount: Money,
  tenders: readonly Tender[],
  mostFrom: (tender: Tender) => Money = () => amount,
): PlannedPart[] {
  const { currency } = amount;
  return fill(Money.min(amount, limit.left(currency)), tenders, (tender) =>
    Money.min(mostFrom(tender), limit.left(currency, tender.id)),
  )
    .filter((share) => share.amount.isPositive())
    .map((share) => backTo(share.of, share.amount));
}

export function partOf(id: string, planned: PlannedPart): RefundPart {
  return { id, held: false, attempt: 1, reference: null, failureCode: null, ...planned };
}
