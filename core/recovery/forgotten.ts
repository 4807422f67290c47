import type { Money } from '../money/money.ts';
import type { Standing } from '../orders/standing.ts';
import { withRefunds } from '../orders/standing.ts';
import type { Capture, Payment } from '../payments/payment.ts';
import { hasEnded, isOutside } from '../payments/payment.ts';
import type { Tender } from '../payments/tender.ts';
import type { Movement } from '../processors/movement.ts';
import type { Operation } from '../processors/operation.ts';
import { sumOfParts } from '../refunds/limit.ts';
import type { Refund, RefundPart } from '../refunds/refund.ts';
import { attemptOf } from '../refunds/refund.ts';
import { automaticCaptureId } from '../workflows/contracts.ts';
import { isOperationKey, isSameRequest } from './lineage.ts';

/**
 * A refund or a capture that a restore has made us forget is booked as the processor's own. When its
 * request comes again, the two must become one.
 */

/** As the order stood before the request first came, so that it is planned as it was then. */
export function withForgottenAside(standing: Standing, refundId: string): Standing {
  const setAside = standing.refunds.filter(
    ({ id, origin }) => origin === 'processor' && isSameRequest(id, refundId),
  );
  if (setAside.length === 0) return standing;
  const others = standing.refunds.filter((refund) => !setAside.includes(refund));
  return { ...withRefunds(standing, others), setAside };
}

export function withNothingAside({ setAside = [], ...standing }: Standing): Standing {
  return withRefunds(standing, [...standing.refunds, ...setAside]);
}

/** The unpaid parts of the same request, which count in a forgotten refund's place until one takes it over. */
export function partsAwaiting(operation: Operation, refunds: readonly Refund[]): RefundPart[] {
  return refunds
    .filter(({ id, origin }) => origin === 'shop' && isSameRequest(id, operation.id))
    .flatMap(({ parts }) => parts)
    .filter((part) => part.route === 'processor' && part.tenderId === operation.tenderId)
    .filter((part) => part.state === 'pending' || part.state === 'awaitingCapture');
}

/** The largest that the processor has made for this request, and that fits in what an attempt has yet to pay. */
export function refundMadeBefore(
  operations: readonly Operation[],
  refundId: string,
  part: RefundPart,
): Operation | undefined {
  const approved = operations.filter(({ state }) => state === 'approved');
  const paid = approved.filter(({ details }) => details.serves === attemptOf(part));
  const rest = part.amount.minus(sumOfParts(paid, part.amount.currency));
  return approved
    .filter(({ id, details }) => details.forgotten && isSameRequest(id, refundId))
    .filter(({ amount }) => !amount.exceeds(rest))
    .toSorted((a, b) => (a.amount.exceeds(b.amount) ? -1 : 1))[0];
}

/** The capture of ours that is waiting to take exactly this from a tender. */
export function captureAwaiting(
  payment: Payment,
  tender: Tender,
  { key, amount }: { key: string; amount: Money },
): string | undefined {
  if (hasEnded(payment)) return undefined;
  const isWhole = payment.capture === 'automatic' && !payment.stopping;
  if (isWhole && isSameRequest(payment.id, key) && amount.equals(tender.amount))
    return automaticCaptureId(payment);
  return payment.captures.find(
    (it) =>
      it.state === 'pending' &&
      !isOutside(it) &&
      isSameRequest(it.id, key) &&
      it.parts.some((part) => part.tenderId === tender.id && part.amount.equals(amount)),
  )?.id;
}

/** Whether the forgotten request that released this card may also have captured from the payment's other tenders. */
export function mayHaveTakenOthers(payment: Payment, card: Tender): boolean {
  const isHeld = ({ id, state }: Tender): boolean =>
    id !== card.id && (state === 'authorized' || state === 'pending');
  return payment.capture === 'manual' && !payment.stopping && payment.tenders.some(isHeld);
}

export function capturesMadeBefore({ captures }: Payment, captureId: string): Capture[] {
  return captures.filter((it) => isOutside(it) && isSameRequest(it.id, captureId));
}

export interface ForgottenMoney {
  /** Of the authorization, or of the payout. */
  key: string;
  reference: string;
  movements: Movement[];
}

/** Sorts movements on payments that we do not know. What has no key of ours is another system's. */
export function underOurKeys(listed: readonly Movement[]): ForgottenMoney[] {
  const movements = [...new Map(listed.map((it) => [`${it.type} ${it.reference}`, it])).values()];
  const found = new Map<string, ForgottenMoney>();
  for (const { type, authorization, reference: own } of movements) {
    const { key, reference = own } = authorization;
    if (type === 'capture' && isOperationKey(key))
      found.set(reference, { key, reference, movements: [] });
  }
  for (const movement of movements) {
    const { type, reference, authorization } = movement;
    const payment = found.get(authorization.reference ?? reference);
    if (payment) payment.movements.push(movement);
    // A processor lists a payout as money that has gone back.
    else if (type === 'refund' && isOperationKey(movement.key) && !movement.failureCode)
      found.set(reference, { key: movement.key, reference, movements: [movement] });
  }
  return [...found.values()];
}

export function describeMoney({ reference, movements }: ForgottenMoney): string[] {
  const isPayout = (it: Movement): boolean => it.type === 'refund' && it.reference === reference;
  return movements.map((it) => (isPayout(it) ? `payout${factsOf(it)}` : describeMovement(it)));
}

export function describeMovement(movement: Movement): string {
  return `${movement.type}${factsOf(movement)}`;
}

function factsOf(movement: Movement): string {
  const amount = 'amount' in movement ? ` of ${movement.amount.describe()}` : '';
  return `${amount} (${movement.reference})`;
}
