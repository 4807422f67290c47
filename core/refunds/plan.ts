import { allocate, fill } from '../money/allocate.ts';
import { Money } from '../money/money.ts';
import { type Balance, balanceOf } from '../orders/balance.ts';
import type { Order } from '../orders/order.ts';
import type { Standing } from '../orders/standing.ts';
import { claimsOf } from '../payments/payment.ts';
import type { Tender } from '../payments/tender.ts';
import { invalid, notFound, required } from '../refusal.ts';
import { converted, convertibleOn } from './conversion.ts';
import { limitExceeded, type RefundLimit, sumOfParts } from './limit.ts';
import type { PartRoute, Refund, RefundPart } from './refund.ts';

/** A part before it has an id and a place in the limit. */
export type PlannedPart = Pick<
  RefundPart,
  'tenderId' | 'amount' | 'route' | 'accountId' | 'state'
> &
  Partial<Pick<RefundPart, 'conversion' | 'undoes' | 'reference' | 'beyondLimit'>>;

/** How money gets back to the tender itself. */
export function routeBackTo(tender: Tender): PartRoute {
  if (tender.accountId) return 'account';
  return tender.processorId ? 'processor' : 'external';
}

function backTo(tender: Tender, amount: Money): PlannedPart {
  const { id: tenderId, accountId } = tender;
  return { tenderId, amount, route: routeBackTo(tender), accountId, state: 'pending' };
}

export interface RefundRequest {
  amount: Money;
  tenderId?: string | undefined;
  spillOver?: boolean | undefined;
}

/**
 * Shares a refund among the tenders that paid: the named one, then outside ones, then ours. Given the
 * order, what its own currency cannot cover goes to the tenders in its other currency.
 */
export function planRefund(
  limit: RefundLimit,
  request: RefundRequest,
  order?: Order,
): PlannedPart[] {
  const { amount, tenderId, spillOver } = request;
  const named = limit.tenders.filter((tender) => tender.id === tenderId);
  if (tenderId !== undefined && named.length === 0) throw notFound('tender', tenderId, 'tenderId');
  const others = tenderId === undefined || spillOver ? limit.tenders : [];
  const tenders = [
    ...new Set([...named, ...others.filter((tender) => !tender.accountId), ...others]),
  ];
  const parts = takeWhatIsLeft(limit, amount, tenders);
  const planned = sumOfParts(parts, amount.currency);
  const rest = amount.minus(planned);
  if (rest.isZero()) return parts;
  const rate = others.length > 0 && amount.currency.code === order?.currency.code && order.rate;
  if (!order || !rate) throw limitExceeded(amount, planned, 'amount');
  const convertible = convertibleOn(order, rate, limit);
  if (rest.exceeds(convertible.worth))
    throw limitExceeded(amount, planned.plus(convertible.worth), 'amount');
  const spilled = takeWhatIsLeft(limit, converted(rest, rate, convertible), tenders);
  if (spilled.length === 0) {
    const message = `${rest.describe()} of it would go back in ${rate.target.code}, and is too little for that.`;
    throw invalid('amount_too_small', message, 'amount');
  }
  const asked = allocate(
    rest,
    spilled.map((part) => part.amount.minor),
  );
  return [
    ...parts,
    ...spilled.map((part, index) => ({
      ...part,
      conversion: { rate: rate.value, from: required(asked[index], 'share'), to: part.amount },
    })),
  ];
}

/** Gives captured amounts back to their tenders, as far as they have not gone back already. */
export function planUndo(
  limit: RefundLimit,
  captured: readonly { tenderId: string; amount: Money }[],
): PlannedPart[] {
  return Money.sumsOf(captured.map(({ amount }) => amount))
    .flatMap((sum) =>
      takeWhatIsLeft(limit, sum, limit.tenders, (tender) =>
        sumOfParts(
          captured.filter((part) => part.tenderId === tender.id),
          sum.currency,
        ),
      ),
    )
    .map((part) => ({ ...part, undoes: true }));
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
  const usual = { awaitsApproval: false, attempt: 1, reference: null, failureCode: null };
  return { id, ...usual, conversion: null, undoes: false, beyondLimit: null, ...planned };
}

/** A plain refund that only pays a debt is marked so, or its retry could pay a debt that has been met since. */
export function purposeOf(
  standing: Standing,
  { kind, purpose }: Pick<Refund, 'kind' | 'purpose'>,
  parts: readonly RefundPart[],
): Refund['purpose'] {
  if (kind !== 'refund' || purpose) return purpose;
  const { toRepay } = balanceOf(standing);
  const goesBeyond = Money.sumsOf(parts.map(({ amount }) => amount)).some((amount) =>
    amount.exceeds(Money.sumIn(toRepay, amount.currency)),
  );
  return goesBeyond ? null : 'excess';
}

/** How much of a failed part is still to be paid, if its refund pays a debt. Something else may have paid it since. */
export function stillOwed(
  balance: Balance,
  refund: Refund,
  { amount }: RefundPart,
): 'wholly' | 'partly' | 'not' {
  if (refund.kind !== 'return' && refund.purpose !== 'excess') return 'wholly';
  const owed = Money.sumIn(
    refund.kind === 'return' ? balance.owedFor(refund.id) : balance.toRepay,
    amount.currency,
  );
  if (owed.isZero()) return 'not';
  return amount.exceeds(owed) ? 'partly' : 'wholly';
}

/**
 * The money of an undoing that failed is kept, so a later payment takes only the rest. To give it
 * back after that would leave an order unpaid that the shop has been told is paid.
 */
export function isCountedOn(standing: Standing, refund: Refund, { amount }: RefundPart): boolean {
  if (refund.kind !== 'undo') return false;
  const { due, owed } = balanceOf(standing);
  const wasPaidSince = standing.payments.some(
    (payment) => payment.createdAt > refund.createdAt && claimsOf(payment).length > 0,
  );
  return wasPaidSince && due(amount.currency).isZero() && amount.exceeds(owed(amount.currency));
}
