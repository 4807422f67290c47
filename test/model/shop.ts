/**
 * A shop that knows only what its customer does: the goods that they keep, what those cost, and what
 * they were promised. It is told what the product did, and objects if it would not have done the same.
 * `docs/model.md` says how much rounding it allows, and why.
 */

import { Account, type Entry } from './account.ts';
import { aboveZero, type Exact, exact, Fraction, least, most, sum, ZERO } from './fraction.ts';
import { type Cost, costBy, costOf, type Gone, shareOf, totalOf, unitsBeside } from './goods.ts';
import {
  type Amounts,
  type Cart,
  type Corrections,
  type Currencies,
  type DisputeState,
  isPoints,
  NOTHING,
  type Outcome,
  type Receipt,
  type Side,
  type Step,
  type StepOf,
  type Units,
  type View,
} from './life.ts';

export class Objection extends Error {}

interface Return {
  units: Units;
  corrections: Corrections;
  /** Once its refund has started. */
  promise?: Gone & { receipt: Receipt };
  /** What its own refund has failed to pay, and how much of that nothing else can have paid. */
  unpaid: Fraction;
  surelyUnpaid: Fraction;
}

interface Refund {
  kind: 'plain' | 'excess' | 'goodwill' | 'appeasement' | 'return' | 'dashboard' | 'chargeback';
  /** Its amount is what stands of the refund. */
  entry: Entry;
  failed: Fraction;
  of?: Return;
}

interface Card {
  side: Side;
  /** In its own currency. */
  paid: bigint;
  capturedThere?: true;
}

interface Dispute {
  payment: number;
  amount: bigint;
  state: DisputeState;
}

/** What a step did to the customer's money. */
interface Seen extends Outcome {
  number: number;
  taken: Fraction;
  given: Fraction;
  lost: Fraction;
  held: Fraction;
}

/** What it should have done. Nothing, where absent. */
type Moved = { taken?: Fraction; given?: Fraction } | undefined;

const SIDES = ['main', 'other'] as const;
const CHARGES = ['shipping', 'tax'] as const;

export class Shop {
  cart: Cart;
  canceled = false;
  /** The last step that raised the total. */
  grewAt = 0;
  account: Account;
  readonly holds = new Map<number, { side: Side; amount: Fraction }>();
  readonly returns = new Map<number, Return>();
  readonly refunds = new Map<number, Refund>();
  readonly cards = new Map<number, Card>();
  readonly disputes = new Map<number, Dispute>();
  last: View = {
    paid: NOTHING,
    back: NOTHING,
    held: NOTHING,
    backOf: {},
    due: 0n,
    owed: 0n,
    owedInOther: 0n,
    shortfall: NOTHING,
    attention: [],
  };
  /** What one minor unit of the other currency is worth. */
  readonly otherUnit: Fraction;
  private readonly entries: Entry[] = [];
  /** With what edits have added, and without what they have taken off. */
  private everCharged: Cost;
  /** How many steps have moved the other currency. */
  private conversions = 0n;
  private hasLostGoodwill = false;
  private readonly currencies: Currencies;

  constructor(currencies: Currencies, cart: Cart) {
    const { main, other } = currencies;
    this.currencies = currencies;
    const [whole, decimals = ''] = (other?.rate ?? '0').split('.');
    const rate = new Fraction(BigInt(`${whole}${decimals}`), 10n ** BigInt(decimals.length));
    this.otherUnit = exact(10n ** BigInt(main.digits)).over(
      rate.times(10n ** BigInt(other?.digits ?? 0)),
    );
    this.cart = cart;
    this.everCharged = costOf(cart);
    this.account = this.write({ is: 'total', amount: totalOf(costOf(cart)) });
  }

  get due(): Fraction {
    const kept = unitsBeside(
      this.cart,
      this.promises.map(({ units }) => units),
    );
    const isFree = !this.account.price.exceeds(0n) && Object.values(kept).every((it) => it === 0n);
    return isFree ? ZERO : aboveZero(this.account.collectable.minus(this.held));
  }

  /** The units that are in no return. */
  get unitsFree(): Units {
    return unitsBeside(
      this.cart,
      [...this.returns.values()].map(({ units }) => units),
    );
  }

  /** Whether a return was charged for goodwill that has failed since, on an order in two currencies. */
  get hasMixedShortfall(): boolean {
    return (
      this.conversions > 0n &&
      this.hasLostGoodwill &&
      this.promises.some(({ receipt }) => this.worth(receipt.adjustment).exceeds(0n))
    );
  }

  /** What was charged and has not gone back with a return. */
  left(part: 'shipping' | 'tax'): Fraction {
    return aboveZero(
      costOf(this.cart)[part].minus(sum(this.promises.map(({ receipt }) => receipt[part]))),
    );
  }

  /** Follows one step, and throws an `Objection` if its outcome or the order's figures are wrong. */
  follow(step: Step, number: number, outcome: Outcome, view: View): void {
    const [before, { owed }] = [this.last, this.account];
    const figures = ['paid', 'back', 'held'] as const;
    if (
      figures.some((it) => view[it].other !== before[it].other) ||
      (this.conversions > 0n && outcome.receipt) ||
      outcome.failed?.other
    )
      this.conversions += 1n;
    const [taken = ZERO, given = ZERO, held = ZERO] = figures.map((it) =>
      this.worth(view[it]).minus(this.worth(before[it])),
    );
    const seen = {
      ...outcome,
      number,
      taken,
      given,
      held,
      lost: this.worth(outcome.failed ?? NOTHING),
    };
    const expected = this.take(step, seen);
    this.near('the amount taken', taken, expected?.taken ?? ZERO);
    this.near('the amount paid back', given.plus(seen.lost), expected?.given ?? ZERO);
    this.write({ is: 'payment', amount: taken });
    this.last = view;
    const card = this.cards.get('payment' in step ? step.payment : number);
    if (card) card.paid += view.paid[card.side] - before.paid[card.side];
    this.checkLimits(step, before, view);
    if (
      step.do !== 'dashboardCapture' &&
      taken.exceeds(0n) &&
      before.owed + before.owedInOther === 0n &&
      view.owed + view.owedInOther > 0n
    )
      throw new Objection('a payment has made money owed');
    for (const request of this.returns.values())
      request.surelyUnpaid = aboveZero(
        request.surelyUnpaid.minus(aboveZero(owed.minus(this.account.owed))),
      );
    this.checkFigures(view);
    this.checkBreakdowns(view);
  }

  private take(step: Step, seen: Seen): Moved {
    switch (step.do) {
      case 'pay':
        return this.pay(step, seen);
      case 'capture':
        return this.capture(step, seen);
      case 'release':
      case 'dashboardCancel':
        if (accepted(seen)) this.holds.delete(step.payment);
        return undefined;
      case 'edit':
        return this.edit(step, seen);
      case 'cancel':
        return this.cancel(step, seen);
      case 'refund':
      case 'appease':
        return this.refund(step, seen);
      case 'openReturn':
        if (accepted(seen, { must: this.canceled }))
          this.returns.set(seen.number, {
            units: step.units,
            corrections: {},
            unpaid: ZERO,
            surelyUnpaid: ZERO,
          });
        return undefined;
      case 'correct':
        return this.correct(step, seen);
      case 'refundReturn': {
        const request = found(this.returns, step.return);
        return request.promise ? this.refundAgain(request, seen) : this.refundReturn(request, seen);
      }
      case 'failLater':
      case 'dashboardRefundFails':
        return this.failLater(found(this.refunds, step.refund), seen);
      case 'retry':
        return this.retry(step, seen);
      case 'settle':
        return this.settle(step, seen);
      case 'lapse':
        // The card may be authorized again. If it is not, the whole hold must be shown as gone.
        if (accepted(seen) && seen.held.top !== 0n) this.holds.delete(step.payment);
        return undefined;
      case 'dashboardCapture':
        return this.dashboardCapture(step, seen);
      case 'dashboardRefund':
        accepted(seen);
        return this.paysBack('dashboard', seen, this.onCard(step));
      case 'inquiry':
      case 'chargeback':
        this.disputes.set(seen.number, {
          payment: step.payment,
          amount: step.amount,
          state: 'inquiry',
        });
        return this.decide(seen.number, step.do === 'inquiry' ? 'inquiry' : 'open', seen);
      case 'decide':
        return this.decide(step.dispute, step.state, seen);
    }
  }

  private pay(step: StepOf<'pay'>, seen: Seen): Moved {
    const side = step.tender === 'other' ? 'other' : 'main';
    const asked =
      step.amount === undefined ? this.due : this.worth({ ...NOTHING, [side]: step.amount });
    const slack = side === 'other' ? this.grain.plus(this.otherUnit) : this.grain;
    const must = this.canceled || asked.exceeds(this.due.plus(slack));
    if (
      !accepted(seen, {
        must,
        may:
          (asked.plus(this.grain).exceeds(this.due) &&
            (step.amount !== undefined || !this.due.exceeds(slack))) ||
          !asked.exceeds(0n),
      })
    )
      return undefined;
    if (step.tender !== 'giftCard' && !isPoints(this.currencies[side]?.code ?? ''))
      this.cards.set(seen.number, { side, paid: 0n });
    if (!step.authorizeOnly) return { taken: asked };
    this.near('the amount held', seen.held, asked);
    this.holds.set(seen.number, { side, amount: seen.held });
    return undefined;
  }

  /** Captures stop at the price. If the holds are more than that, the earlier ones go first. */
  private capture(step: StepOf<'capture'>, seen: Seen): Moved {
    const hold = this.holds.get(step.payment);
    const { capturedThere } = this.cards.get(step.payment) ?? {};
    if (!hold) {
      accepted(seen, { must: !capturedThere });
      return undefined;
    }
    const earlier = sum(
      [...this.holds].flatMap(([number, { amount }]) => (number < step.payment ? amount : [])),
    );
    const limit = least(hold.amount, aboveZero(this.account.collectable.minus(earlier)));
    // If the dashboard has taken all that there is to take, it has done what is asked.
    if (
      capturedThere &&
      !limit.exceeds(this.grain) &&
      seen.taken.top === 0n &&
      seen.held.top === 0n
    )
      return undefined;
    const asked =
      step.amount === undefined ? limit : this.worth({ ...NOTHING, [hold.side]: step.amount });
    const must = asked.exceeds(limit.plus(this.grain));
    if (
      !accepted(seen, {
        must,
        may:
          (step.amount !== undefined && asked.plus(this.grain).exceeds(limit)) ||
          !limit.exceeds(this.grain),
      })
    )
      return undefined;
    hold.amount = hold.amount.minus(seen.taken);
    // The capture that reaches the limit lets go of the rest.
    const isLast =
      asked.isWithin(this.grain, limit) &&
      (this.grain.top === 0n || seen.held.plus(seen.taken).top < 0n);
    if (isLast || step.amount === undefined || !hold.amount.exceeds(0n))
      this.holds.delete(step.payment);
    return { taken: asked };
  }

  /** The processor knows nothing of the price. */
  private dashboardCapture(step: StepOf<'dashboardCapture'>, seen: Seen): Moved {
    accepted(seen);
    const [hold, taken] = [found(this.holds, step.payment), this.onCard(step)];
    found(this.cards, step.payment).capturedThere = true;
    hold.amount = hold.amount.minus(taken);
    if (!hold.amount.exceeds(0n)) this.holds.delete(step.payment);
    return { taken };
  }

  /** A chargeback is a plain refund that nobody can refuse, and a win is that refund's failure. */
  private decide(number: number, state: DisputeState, seen: Seen): Moved {
    accepted(seen);
    const dispute = found(this.disputes, number);
    const [had, has] = [dispute.state, state].map((it) => it === 'open' || it === 'lost');
    dispute.state = state;
    if (had === has) return undefined;
    return has
      ? this.paysBack('chargeback', { ...seen, number }, this.onCard(dispute))
      : this.failLater(found(this.refunds, number), seen);
  }

  private onCard({ payment, amount }: { payment: number; amount: bigint }): Fraction {
    return this.worth({ ...NOTHING, [found(this.cards, payment).side]: amount });
  }

  private edit({ cart, refundExcess }: StepOf<'edit'>, seen: Seen): Moved {
    const [was, is] = [costOf(this.cart), costOf(cart)];
    const entry = { is: 'total', amount: totalOf(is) } as const;
    const rise = aboveZero(new Account([...this.entries, entry]).owed.minus(this.account.owed));
    const must = !refundExcess && rise.exceeds(this.grain);
    const isClose =
      this.grain.exceeds(0n) &&
      totalOf(was).exceeds(totalOf(is)) &&
      this.grain.exceeds(new Account([...this.entries, entry]).collectable);
    if (!accepted(seen, { must, may: (!refundExcess && isClose) || this.undercutsReturns(cart) }))
      return undefined;
    this.cart = cart;
    if (totalOf(is).exceeds(totalOf(was))) this.grewAt = seen.number;
    this.everCharged = costBy((part) =>
      this.everCharged[part].plus(aboveZero(is[part].minus(was[part]))),
    );
    this.write(entry);
    return refundExcess ? this.paysBack('excess', seen, rise) : undefined;
  }

  /** Whether returns have had, or have been promised, more of something than the edit leaves of it. */
  private undercutsReturns(cart: Cart): boolean {
    const [was, is] = [costOf(this.cart), costOf(cart)];
    const hasFallen = this.promises.length > 0 && cart.discount < this.cart.discount;
    return (
      hasFallen ||
      CHARGES.some((part) => was[part].exceeds(is[part]) && this.spokenFor(part).exceeds(is[part]))
    );
  }

  private cancel({ refundExcess }: StepOf<'cancel'>, seen: Seen): Moved {
    accepted(seen);
    this.canceled = true;
    this.holds.clear();
    const { owed } = this.write({ is: 'total', amount: ZERO });
    return refundExcess ? this.paysBack('excess', seen, owed) : undefined;
  }

  private refund(step: StepOf<'refund' | 'appease'>, seen: Seen): Moved {
    const [asked, kept] = [exact(step.amount), this.refundable];
    const beyondMain = asked.minus(this.last.paid.main - this.last.back.main);
    // An appeasement is in one currency, and a refund cannot pay a part of a point.
    const may =
      step.do === 'appease'
        ? this.canceled || beyondMain.exceeds(0n)
        : beyondMain.exceeds(0n) &&
          (asked.plus(this.grain).exceeds(kept) || this.otherUnit.exceeds(beyondMain));
    if (!accepted(seen, { must: asked.exceeds(kept.plus(this.grain)), may })) return undefined;
    return this.paysBack(
      step.do === 'appease' ? 'appeasement' : step.goodwill ? 'goodwill' : 'plain',
      seen,
      asked,
    );
  }

  private correct(step: StepOf<'correct'>, seen: Seen): Moved {
    const request = found(this.returns, step.return);
    const all = { ...request.corrections, ...step.corrections };
    const must = CHARGES.some((part) =>
      exact(step.corrections[part] ?? 0n).exceeds(this.left(part)),
    );
    if (accepted(seen, { must, may: this.oversteps(request, all) })) request.corrections = all;
    return undefined;
  }

  /** Whether the corrections promise what another return has, or more than the customer has to pay. */
  private oversteps(request: Return, corrections: Corrections): boolean {
    const { other = 0n, fee = 0n } = corrections;
    const share = this.shareOf({ ...request, corrections }, request);
    const asked = sum([
      share.goods,
      corrections.shipping ?? share.shipping,
      corrections.tax ?? share.tax,
      other - fee,
    ]);
    const forGoodwill = this.adjustmentFor(share);
    return (
      CHARGES.some(
        (part) =>
          (corrections[part] ?? 0n) > 0n &&
          this.spokenFor(part, request)
            .plus(corrections[part] ?? 0n)
            .exceeds(costOf(this.cart)[part]),
      ) ||
      (other > 0n && this.canceled) ||
      (other > 0n &&
        asked
          .minus(forGoodwill)
          .plus(this.shareSlack)
          .plus(this.grain)
          .exceeds(this.account.price.minus(this.account.forgiven)))
    );
  }

  /** What returns have paid back of it, and what supervisors have promised on open ones. */
  private spokenFor(part: 'shipping' | 'tax', except?: Return): Fraction {
    const others = [...this.returns.values()].filter((it) => it !== except);
    return sum(
      others.map(({ promise, corrections }) => promise?.receipt[part] ?? corrections[part] ?? 0n),
    );
  }

  /** A correction binds the other returns from when it is made. What it withholds stays withheld. */
  private shareOf({ units, corrections }: Return, self: Return): Cost {
    const isCorrected = (it: Corrections): boolean =>
      CHARGES.some((part) => it[part] !== undefined);
    const gone: Gone[] = [...this.promises];
    for (const other of this.returns.values()) {
      if (other === self && isCorrected(corrections)) break;
      if (other === self || other.promise || !isCorrected(other.corrections)) continue;
      const share = shareOf(this.cart, gone, other.units);
      const set: Partial<Record<keyof Cost, bigint>> = other.corrections;
      gone.push({ units: other.units, used: costBy((part) => most(share[part], set[part] ?? 0n)) });
    }
    return shareOf(this.cart, gone, units);
  }

  /** Goodwill comes off returns by value. */
  private adjustmentFor(share: Cost): Fraction {
    const rest = unitsBeside(
      this.cart,
      this.promises.map(({ units }) => units),
    );
    const portion = totalOf(share).over(totalOf(shareOf(this.cart, this.promises, rest)));
    return aboveZero(this.account.goodwillLeft).times(portion);
  }

  private refundReturn(request: Return, seen: Seen): Moved {
    const { units, corrections } = request;
    if (!accepted(seen, { may: this.oversteps(request, corrections) })) return undefined;
    const receipt = seen.receipt as Receipt;
    const share = this.shareOf(request, request);
    const rest = unitsBeside(this.cart, [units, ...this.promises.map((it) => it.units)]);
    const isLast = Object.values(rest).every((quantity) => quantity === 0n);
    const hasWithheld = this.promises.some((it) =>
      CHARGES.some((part) => it.used[part].exceeds(it.receipt[part])),
    );
    const slack = isLast && !hasWithheld ? 0n : this.shareSlack;
    agree("the return's goods", receipt.goods, share.goods, slack);
    for (const part of CHARGES) {
      const set = corrections[part];
      agree(
        `the return's ${part}`,
        receipt[part],
        set ?? share[part],
        set === undefined ? slack : 0n,
      );
      if (exact(receipt[part]).exceeds(this.left(part)))
        throw new Objection(`more ${part} goes back than was charged`);
    }
    // What was withheld is a fraction only if a supervisor set the amount.
    const used = costBy((part) =>
      part === 'goods' || corrections[part] === undefined
        ? exact(receipt[part])
        : most(share[part], receipt[part]),
    );
    request.promise = { units, used, receipt };
    // All that is kept of a canceled order is owed anyway.
    if (this.canceled)
      return this.paysBack(
        'plain',
        seen,
        least(seen.given.plus(seen.lost), this.account.owed),
        request,
      );
    request.promise = undefined;

    const { goodwillLeft, unexplained, price, forgiven, collectable } = this.account;
    const gross = aboveZero(
      sum([
        receipt.goods,
        receipt.shipping,
        receipt.tax,
        corrections.other ?? 0n,
        -(corrections.fee ?? 0n),
      ]),
    );
    const adjustment = this.worth(receipt.adjustment);
    this.near(
      "the return's adjustment",
      adjustment,
      least(gross, this.adjustmentFor(share)),
      slack,
    );
    const credit = aboveZero(
      least(gross.minus(adjustment), most(price.minus(forgiven), collectable)),
    );
    const offDue = least(credit, collectable);
    this.near(
      'the amount over the limit',
      receipt.overLimit,
      gross.minus(adjustment).minus(credit),
    );
    this.near('the amount off what is due', receipt.offDue, offDue);
    const forRefunds = exact(
      least(unexplained, aboveZero(goodwillLeft)).times(adjustment.over(goodwillLeft)).nearest(),
    );
    this.write({ is: 'return', amount: credit, adjustment, forRefunds });
    Object.assign(request, {
      promise: { units, used, receipt },
      unpaid: seen.lost,
      surelyUnpaid: seen.lost,
    });
    return this.paysBack('return', seen, credit.minus(offDue), request);
  }

  /** A return's refund is paid again only as far as it has failed, and has not been made good. */
  private refundAgain(request: Return, seen: Seen): Moved {
    accepted(seen);
    const limit = this.canceled ? this.account.owed : least(request.unpaid, this.account.owed);
    const given = least(limit, most(seen.given.plus(seen.lost), request.surelyUnpaid));
    request.unpaid = aboveZero(request.unpaid.minus(seen.given));
    return this.paysBack('return', seen, given, request);
  }

  private failLater(refund: Refund, seen: Seen): Moved {
    accepted(seen);
    const { amount } = refund.entry;
    refund.entry.amount = ZERO;
    refund.failed = refund.failed.plus(amount);
    if (refund.of) refund.of.unpaid = refund.of.unpaid.plus(amount);
    else if (this.promises.length > 0) this.hasLostGoodwill = true;
    return { given: amount.times(-1n) };
  }

  /** Tries one failed part again. It may have been made good since, or its tender used up. */
  private retry(step: StepOf<'retry'>, seen: Seen): Moved {
    const refund = found(this.refunds, step.refund);
    if (!accepted(seen, { may: seen.number > step.refund + 1 })) return undefined;
    const isDebt = refund.kind === 'return' || refund.kind === 'excess';
    const given = least(
      seen.given.plus(seen.lost),
      refund.failed,
      isDebt ? this.account.owed : this.refundable,
    );
    // It keeps its place in the account, unless the order has grown meanwhile.
    if (refund.entry.amount.top === 0n && this.grewAt > step.refund)
      this.entries.push(...this.entries.splice(this.entries.indexOf(refund.entry), 1));
    refund.entry.amount = refund.entry.amount.plus(seen.given);
    refund.failed = aboveZero(refund.failed.minus(seen.given));
    if (refund.of) refund.of.unpaid = aboveZero(refund.of.unpaid.minus(seen.given));
    return { given };
  }

  private settle({ resolution }: StepOf<'settle'>, seen: Seen): Moved {
    const { owed } = this.account;
    if (!accepted(seen, { may: !owed.exceeds(this.grain) })) return undefined;
    if (resolution === 'paidElsewhere') return this.paysBack('excess', seen, owed);
    this.write({ is: 'writeOff', amount: owed });
    return undefined;
  }

  private paysBack(kind: Refund['kind'], seen: Seen, given: Fraction, of?: Return): Moved {
    const is =
      kind === 'return'
        ? 'returnRefund'
        : kind === 'goodwill' || kind === 'appeasement'
          ? 'gift'
          : 'plainRefund';
    const entry: Entry = { is, amount: seen.given };
    this.write(entry);
    this.refunds.set(seen.number, { kind, entry, failed: seen.lost, of });
    return { given };
  }

  private checkFigures({
    price,
    due,
    owed,
    owedInOther,
    held,
    paid,
    back,
    shortfall,
    attention,
  }: View): void {
    const { account } = this;
    this.near('what is due', due, this.due);
    this.near('what is owed', owed, account.owed);
    if (price !== undefined) this.near('the price', price, account.price);
    agree('what is held', this.worth(held), this.held);
    // Rounding is no excuse once the customer has nothing left to pay for.
    const owes = owed + owedInOther > 0n;
    const kept = [paid.main - back.main, paid.other - back.other];
    if (
      account.price.top === 0n &&
      !owes &&
      kept.some((it) => it > 0n) &&
      kept.every((it) => it >= 0n)
    )
      throw new Objection(`nothing is left to pay for, and the shop keeps ${account.kept}`);
    if (owes !== attention.includes('moneyOwed'))
      throw new Objection(`${owed} is owed, and the attention items are [${attention}]`);
    if (!this.canceled)
      this.near('the shortfall', this.worth(shortfall), aboveZero(account.goodwillLeft.times(-1n)));
  }

  /** Only the processor can take more off a card than it paid, and then somebody must be told. */
  private checkLimits(step: Step, before: View, { paid, back, backOf, attention }: View): void {
    const limits = [
      ...[...this.cards].map(([number, card]) => [
        card.paid,
        before.backOf[number],
        backOf[number],
      ]),
      ...SIDES.map((side) => [paid[side], before.back[side], back[side]]),
    ];
    const passed = limits.filter(([limit = 0n, , is = 0n]) => is > limit);
    if (!('news' in step) && passed.some(([, was = 0n, is = 0n]) => is > was))
      throw new Objection('the shop has given back more than was paid');
    if (passed.length > 0 !== attention.includes('limitPassed'))
      throw new Objection(
        `${passed.length} limits are passed, and the attention items are [${attention}]`,
      );
  }

  private checkBreakdowns({ breakdowns = [] }: View): void {
    for (const { amount, goods, shipping, tax } of breakdowns)
      agree("the sum of a refund's breakdown", goods + shipping + tax, amount);
    for (const part of CHARGES) {
      const back = sum(breakdowns.map((it) => this.worth({ ...NOTHING, [it.side]: it[part] })));
      if (back.exceeds(this.everCharged[part].plus(this.grain)))
        throw new Objection(
          `refunds show ${back} of ${part}, and ${this.everCharged[part]} was charged`,
        );
    }
  }

  private get promises(): NonNullable<Return['promise']>[] {
    return [...this.returns.values()].flatMap(({ promise }) => promise ?? []);
  }

  /** Each currency has its own limit, so what a bank took beyond one does not come off the other. */
  private get refundable(): Fraction {
    const { paid, back } = this.last;
    const kept = (side: Side): bigint => (paid[side] > back[side] ? paid[side] - back[side] : 0n);
    return this.worth({ main: kept('main'), other: kept('other') });
  }

  private get held(): Fraction {
    return sum([...this.holds.values()].map(({ amount }) => amount));
  }

  /** A share is rounded when it is split among the lines, and again among a line's units. */
  private get shareSlack(): bigint {
    return 2n * BigInt(this.cart.lines.length);
  }

  /** Each conversion is good to one unit of either currency. An order in one currency has none. */
  private get grain(): Fraction {
    return this.otherUnit.plus(1n).times(this.conversions);
  }

  private near(what: string, actual: Exact, expected: Exact, slack = 0n): void {
    agree(what, actual, expected, this.grain.plus(slack));
  }

  private worth({ main, other }: Amounts): Fraction {
    return this.otherUnit.times(other).plus(main);
  }

  private write(entry: Entry): Account {
    this.entries.push(entry);
    this.account = new Account(this.entries);
    return this.account;
  }
}

/** A refusal needs a reason that the customer would accept. */
function accepted({ refused }: Outcome, { must = false, may = false } = {}): boolean {
  if (refused && !must && !may) throw new Objection(`refused as ${refused}, for no reason`);
  if (!refused && must) throw new Objection('accepted, and should be refused');
  return !refused;
}

function agree(what: string, actual: Exact, expected: Exact, slack: Exact = 0n): void {
  if (!exact(actual).isWithin(slack, expected))
    throw new Objection(`${what} is ${actual}, and should be ${expected}`);
}

function found<Value>(map: Map<number, Value>, number: number): Value {
  const value = map.get(number);
  if (!value) throw new RangeError(`Step ${number} made no such thing.`);
  return value;
}
