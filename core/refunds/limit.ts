import type { Currency } from '../money/currency.ts';
import { Money } from '../money/money.ts';
import { type Tender, uncaptured } from '../payments/tender.ts';
import { conflict } from '../refusal.ts';
import { isBooked, isOpen, partInState, type RefundPart, usesLimit } from './refund.ts';

export interface Totals {
  paid: Money;
  /** Held or authorized, and not yet captured. */
  authorized: Money;
  refunded: Money;
  reserved: Money;
}

/** What a part is measured against: captured money, or also money that is only authorized. */
export type Basis = 'paid' | 'authorized';

/**
 * Never more back than was paid. Every kind of refund, finished or in flight, shares one limit per
 * order and one per tender, and each currency counts apart. A value of this class is true only
 * while the order's lock is held.
 */
export class RefundLimit {
  readonly tenders: readonly Tender[];
  readonly parts: readonly RefundPart[];

  constructor(tenders: readonly Tender[], parts: readonly RefundPart[]) {
    this.tenders = tenders;
    this.parts = parts.filter(usesLimit);
  }

  /** The order's figures in one currency, or one tender's. */
  totals(currency: Currency, tenderId: string | null = null): Totals {
    const tenders = this.tendersIn(currency, tenderId);
    const parts = this.partsIn(currency, tenderId);
    return {
      paid: Money.sum(
        tenders.map((tender) => tender.captured),
        currency,
      ),
      authorized: Money.sum(tenders.map(uncaptured), currency),
      refunded: sumOfParts(parts.filter(isBooked), currency),
      reserved: sumOfParts(parts.filter(isOpen), currency),
    };
  }

  /** What may still go back. A tender never has more left than its order. */
  left(currency: Currency, tenderId: string | null = null, basis: Basis = 'paid'): Money {
    const onOrder = this.room(currency, null, basis);
    return Money.min(onOrder, this.room(currency, tenderId, basis)).atLeastZero();
  }

  /** What has gone back, or is on its way, beyond what the order paid in one currency, or one tender did. */
  beyond(currency: Currency, tenderId: string | null = null): Money {
    return this.withoutAwaiting().room(currency, tenderId, 'paid').negated().atLeastZero();
  }

  /** The same in each currency, on the order or on its tenders. */
  overdrawn(): Money[] {
    return Money.sumsOf(this.tenders.map(({ amount }) => amount))
      .map(({ currency }) => {
        const onTenders = this.tenders.map(({ id }) => this.beyond(currency, id));
        return Money.max(this.beyond(currency), Money.sum(onTenders, currency));
      })
      .filter((amount) => amount.isPositive());
  }

  /** The limit with these parts counted, or a refusal that says what is left. */
  reserve(parts: readonly RefundPart[], field: string): RefundLimit {
    return parts.reduce<RefundLimit>((limit, part) => {
      const basis = part.state === 'awaitingCapture' ? 'authorized' : 'paid';
      const left = limit.left(part.amount.currency, part.tenderId, basis);
      if (part.amount.exceeds(left)) throw limitExceeded(part.amount, left, field);
      return limit.with(part);
    }, this);
  }

  without(parts: readonly RefundPart[]): RefundLimit {
    const ids = new Set(parts.map((part) => part.id));
    return new RefundLimit(
      this.tenders,
      this.parts.filter((part) => !ids.has(part.id)),
    );
  }

  /** For undoing a capture, which goes before anything that was waiting for that capture. */
  withoutAwaiting(): RefundLimit {
    return this.without(this.parts.filter(awaitsCapture));
  }

  /**
   * After a capture or a release: the parts that awaited a capture and now go ahead, because
   * captured money covers them, or are canceled, because nothing can cover them any more.
   */
  decideAwaiting(): RefundPart[] {
    let limit = this.withoutAwaiting();
    return this.parts.filter(awaitsCapture).flatMap((part) => {
      const fits = (basis: Basis): boolean =>
        !part.amount.exceeds(limit.left(part.amount.currency, part.tenderId, basis));
      if (!fits('authorized')) return [partInState(part, 'canceled')];
      const decided = fits('paid') ? [partInState(part, 'pending')] : [];
      limit = limit.with(decided[0] ?? part);
      return decided;
    });
  }

  private with(part: RefundPart): RefundLimit {
    return new RefundLimit(this.tenders, [...this.parts, part]);
  }

  private room(currency: Currency, tenderId: string | null, basis: Basis): Money {
    const { paid, authorized, refunded, reserved } = this.totals(currency, tenderId);
    const inAll = paid.plus(authorized).minus(refunded).minus(reserved);
    if (basis === 'authorized') return inAll;
    // Parts that await a capture lean on the authorization first, and on paid money for the rest.
    const awaiting = sumOfParts(this.partsIn(currency, tenderId).filter(awaitsCapture), currency);
    return Money.min(inAll, paid.minus(refunded).minus(reserved).plus(awaiting));
  }

  private tendersIn(currency: Currency, tenderId: string | null): Tender[] {
    return this.tenders.filter(
      (tender) => tender.amount.isIn(currency) && (tenderId === null || tender.id === tenderId),
    );
  }

  private partsIn(currency: Currency, tenderId: string | null): RefundPart[] {
    return this.parts.filter(
      (part) => part.amount.isIn(currency) && (tenderId === null || part.tenderId === tenderId),
    );
  }
}

export function limitExceeded(asked: Money, left: Money, field: string): Error {
  return conflict(
    'refund_limit_exceeded',
    `${asked.describe()} is more than the ${left.describe()} that is left to refund.`,
    { field, details: { refundable: left.toString(), currency: left.currency.code } },
  );
}

export function sumOfParts(parts: readonly { amount: Money }[], currency: Currency): Money {
  return Money.sumIn(
    parts.map(({ amount }) => amount),
    currency,
  );
}

function awaitsCapture(part: RefundPart): boolean {
  return part.state === 'awaitingCapture';
}
