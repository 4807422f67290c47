/**
 * A refund that was made at the processor is often the shop's way of paying an external part by hand.
 * Then the two are one payment, and must count once.
 */

import type { Share } from '../money/allocate.ts';
import { fill } from '../money/allocate.ts';
import { Money } from '../money/money.ts';
import type { Operation } from '../processors/operation.ts';
import { partsAwaiting } from '../recovery/forgotten.ts';
import { required } from '../refusal.ts';
import { sumOfParts } from './limit.ts';
import type { Refund, RefundPart } from './refund.ts';
import { usesLimit } from './refund.ts';

/** What is known of such a refund, beside its operation's amount and reference. */
export interface OutsideRefund {
  occurredAt: string;
  isUndated?: boolean | undefined;
  /** The parts that an operator has said it paid, and has said it did not. */
  sameAs: string[];
  otherThan: string[];
}

export interface Attribution {
  operation: Operation;
  /** What counts as a refund of its own. */
  counted: Money;
  /** What it has paid of external parts. */
  matched: { partId: string; amount: Money }[];
  /** The parts that it may have paid, and as much of it as they could account for. */
  candidates: RefundPart[];
  inDoubt: Money;
}

type Recorded = RefundPart & { refund: Refund };

/** The parts that someone at the shop may have paid by now, oldest first. */
export function partsPaidByHand(refunds: readonly Refund[]): Recorded[] {
  return refunds
    .toSorted((a, b) => a.createdAt.getTime() - b.createdAt.getTime())
    .flatMap((refund) => refund.parts.map((part) => ({ ...part, refund })))
    .filter((part) => part.route === 'external' && usesLimit(part))
    .filter((part) => part.state !== 'awaitingCapture' && !part.awaitsApproval);
}

/** Shares an order's outside refunds among its external parts. No part accounts for more than its amount. */
export function attribute(
  operations: readonly Operation[],
  refunds: readonly Refund[],
): Attribution[] {
  const parts = partsPaidByHand(refunds);
  const free = new Map(parts.map(({ id, amount }) => [id, amount]));
  const freeOf = ({ id }: RefundPart): Money => required(free.get(id), 'part');
  const take = (amount: Money, among: Recorded[]): { taken: Money; shares: Share<Recorded>[] } => {
    const fitting = among.filter((part) => part.amount.isIn(amount.currency));
    const shares = fill(amount, fitting, freeOf).filter((share) => share.amount.isPositive());
    for (const share of shares) free.set(share.of.id, freeOf(share.of).minus(share.amount));
    return { taken: sumOfParts(shares, amount.currency), shares };
  };

  // What is certain goes first, so that a doubt about one refund cannot take another's part.
  const certain = operations.flatMap((operation) => {
    const { amount, state, details } = operation;
    if (!details.outsideRefund) return [];
    const made = state === 'approved' ? amount : Money.zero(amount.currency);
    const { taken, shares } = take(
      made,
      parts.filter((part) => isSame(operation, part)),
    );
    const matched = shares.map((share) => ({ partId: share.of.id, amount: share.amount }));
    const awaited = sumOfParts(partsAwaiting(operation, refunds), amount.currency);
    return { operation, rest: made.minus(taken).minus(awaited).atLeastZero(), matched };
  });
  return certain.map(({ operation, rest, matched }) => {
    const { otherThan, isUndated } = required(operation.details.outsideRefund, 'outside refund');
    const open = parts
      .filter(({ id }) => !otherThan.includes(id) && !operation.details.forgotten)
      // Only its date could say whether an import has counted it.
      .filter(
        ({ refund, tenderId }) =>
          refund.kind !== 'imported' || (isUndated && tenderId === operation.tenderId),
      );
    const earlier = take(
      rest,
      open.filter(({ refund }) => refund.createdAt <= operation.createdAt),
    );
    const counted = rest.minus(earlier.taken);
    // The merchant has been told of the refund by now, so it stays counted until an operator says otherwise.
    const twins = open.filter(
      ({ amount }) => amount.isIn(rest.currency) && amount.equals(operation.amount),
    );
    const later = take(counted, twins);
    return {
      operation,
      counted,
      matched,
      candidates: [...earlier.shares, ...later.shares].map((share) => share.of),
      inDoubt: earlier.taken.plus(later.taken),
    };
  });
}

/** The parts that count as paid because of this refund. An import's `alreadyRefunded` is a sum, and not a part to pay. */
export function partsPaidBy(operation: Operation, refunds: readonly Refund[]): Recorded[] {
  return partsPaidByHand(refunds).filter(
    (part) =>
      part.state !== 'pending' && part.refund.kind !== 'imported' && isSame(operation, part),
  );
}

/** The tender, if refunds on that one alone have paid the whole part. */
export function cardThatPaid(
  attributions: readonly Attribution[],
  part: RefundPart,
): string | null {
  const shares = attributions.flatMap(({ operation: { tenderId }, matched }) =>
    matched.filter(({ partId }) => partId === part.id).map(({ amount }) => ({ tenderId, amount })),
  );
  const tenderId = shares[0]?.tenderId ?? null;
  const onCard = shares.filter((share) => share.tenderId === tenderId);
  return sumOfParts(onCard, part.amount.currency).equals(part.amount) ? tenderId : null;
}

function isSame({ reference, tenderId, details }: Operation, part: Recorded): boolean {
  const { occurredAt, sameAs } = required(details.outsideRefund, 'outside refund');
  if (sameAs.includes(part.id)) return true;
  // What was refunded before an order was imported is in its `alreadyRefunded`.
  if (part.refund.kind === 'imported')
    return part.tenderId === tenderId && new Date(occurredAt) < part.refund.createdAt;
  return part.reference === reference;
}
