/**
 * The customer's own account of an order, read from top to bottom. A refund that fails is struck out,
 * and the account is read again as if it had never been made.
 */
import { aboveZero, type Fraction, least, most, ZERO } from './fraction.ts';

export type Entry =
  | {
      is: 'total' | 'payment' | 'gift' | 'plainRefund' | 'returnRefund' | 'writeOff';
      amount: Fraction;
    }
  /** `adjustment` was taken off for goodwill, and `forRefunds` of that for plain refunds. */
  | { is: 'return'; amount: Fraction; adjustment: Fraction; forRefunds: Fraction };

type Pot =
  /** Goodwill for certain. */
  | 'gifts'
  /** Plain refunds that paid no debt: goodwill, unless an edit shows what they were for. */
  | 'unexplained'
  /** Plain refunds that came off a return. */
  | 'charged'
  | 'owedForEdits'
  | 'giftedForEdits'
  | 'refundedForEdits'
  | 'forgivenForEdits'
  | 'refundedSinceFailure'
  | 'refundedForReturns'
  | 'forgivenForReturns';

export class Account {
  private total = ZERO;
  private returned = ZERO;
  private adjustments = ZERO;
  private forRefunds = ZERO;
  private readonly pots = new Map<Pot, Fraction>();
  kept = ZERO;

  constructor(entries: readonly Entry[]) {
    for (const entry of entries) {
      this.read(entry);
      this.chargeRefunds();
    }
  }

  get price(): Fraction {
    const { goodsLessGoodwill, forgiven, kept } = this;
    return ZERO.exceeds(goodsLessGoodwill)
      ? least(forgiven, aboveZero(kept))
      : goodsLessGoodwill.plus(forgiven);
  }

  get owed(): Fraction {
    return aboveZero(this.kept.minus(this.price));
  }

  /** What a bank took beyond the price is the shop's loss, and no part of the customer's bill. */
  get collectable(): Fraction {
    const { price, kept, goodsLessGoodwill, forgiven } = this;
    return aboveZero(least(price, goodsLessGoodwill.plus(forgiven)).minus(kept));
  }

  get unexplained(): Fraction {
    return this.pot('unexplained');
  }

  /** What no return has been lowered by. Below zero if goodwill that was counted has failed since. */
  get goodwillLeft(): Fraction {
    return this.goodwill.minus(this.adjustments);
  }

  private get goodwill(): Fraction {
    return this.pot('gifts').plus(this.pot('charged')).plus(this.unexplained);
  }

  private get goodsLessGoodwill(): Fraction {
    return this.total.minus(this.returned).minus(this.goodwill);
  }

  get forgiven(): Fraction {
    return this.pot('forgivenForEdits').plus(this.pot('forgivenForReturns'));
  }

  private get surplus(): Fraction {
    return aboveZero(this.kept.minus(this.goodsLessGoodwill).minus(this.forgiven));
  }

  private get owedForReturns(): Fraction {
    return aboveZero(this.owed.minus(this.pot('owedForEdits')));
  }

  private read(entry: Entry): void {
    const { amount } = entry;
    if (entry.is === 'total') this.changeTotal(amount);
    if (entry.is === 'payment') this.receive(amount);
    if (entry.is === 'gift') {
      // With no goods left to make cheaper, it can only pay a debt.
      const beyond = aboveZero(amount.minus(aboveZero(this.goodsLessGoodwill)));
      this.move(
        this.move(beyond, 'owedForEdits', 'giftedForEdits'),
        'forgivenForEdits',
        'giftedForEdits',
      );
      this.add('gifts', amount);
    }
    if (entry.is === 'plainRefund' && this.owedForReturns.exceeds(0n))
      this.add('refundedSinceFailure', amount);
    if (entry.is === 'plainRefund')
      this.add('unexplained', this.payDebts(amount, 'refundedForEdits', 'refundedForReturns'));
    if (entry.is === 'writeOff') this.payDebts(amount, 'forgivenForEdits', 'forgivenForReturns');
    if (entry.is === 'gift' || entry.is === 'plainRefund' || entry.is === 'returnRefund')
      this.kept = this.kept.minus(amount);
    if (entry.is === 'return') {
      this.returned = this.returned.plus(amount);
      this.adjustments = this.adjustments.plus(entry.adjustment);
      this.forRefunds = this.forRefunds.plus(entry.forRefunds);
    }
  }

  /** A plain refund that came off a return stays goodwill. One also stands in for a gift that did, and failed. */
  private chargeRefunds(): void {
    const needed = most(this.forRefunds, this.adjustments.minus(this.pot('gifts')));
    const released = aboveZero(this.pot('charged').minus(needed));
    this.add('unexplained', this.payDebts(released, 'refundedForEdits', 'refundedForReturns'));
    this.move(released, 'charged');
    let rest = aboveZero(needed.minus(this.pot('charged')));
    rest = this.move(this.move(rest, 'unexplained', 'charged'), 'refundedForReturns', 'charged');
    this.add('owedForEdits', rest.minus(this.move(rest, 'refundedForEdits', 'charged')));
  }

  /** Only a capture in the dashboard can take too much. That is owed, as if an edit had followed it. */
  private receive(amount: Fraction): void {
    const before = this.surplus;
    this.kept = this.kept.plus(amount);
    this.oweRiseFrom(before);
  }

  private oweRiseFrom(surplus: Fraction): void {
    const rise = aboveZero(this.surplus.minus(surplus));
    this.add('owedForEdits', this.move(rise, 'unexplained', 'refundedForEdits'));
  }

  private changeTotal(total: Fraction): void {
    const [growth, before] = [aboveZero(total.minus(this.total)), this.surplus];
    const { owedForReturns } = this;
    this.total = total;
    this.oweRiseFrom(before);
    // A refund that loses its reason counts towards a return that was unpaid when it was made. Beyond
    // that it is goodwill, since only the undoing of a payment makes money due again.
    const freed = this.move(this.move(growth, 'giftedForEdits'), 'owedForEdits');
    const forReturns = least(
      freed,
      owedForReturns,
      this.pot('refundedForEdits'),
      this.pot('refundedSinceFailure'),
    );
    this.move(forReturns, 'refundedSinceFailure');
    this.move(forReturns, 'refundedForEdits', 'refundedForReturns');
    this.move(
      this.move(freed.minus(forReturns), 'refundedForEdits', 'unexplained'),
      'forgivenForEdits',
    );
  }

  /** Returns what is left over. */
  private payDebts(amount: Fraction, forEdits: Pot, forReturns: Pot): Fraction {
    const paid = least(amount, this.surplus);
    this.add(forReturns, this.move(paid, 'owedForEdits', forEdits));
    return amount.minus(paid);
  }

  /** Moves as much as there is, and returns the rest. */
  private move(amount: Fraction, from: Pot, to?: Pot): Fraction {
    const moved = least(amount, this.pot(from));
    this.add(from, moved.times(-1n));
    if (to) this.add(to, moved);
    return amount.minus(moved);
  }

  private add(pot: Pot, amount: Fraction): void {
    this.pots.set(pot, this.pot(pot).plus(amount));
  }

  private pot(pot: Pot): Fraction {
    return this.pots.get(pot) ?? ZERO;
  }
}
