/** An order in memory. It does what `services/` does around the pure core, and no arithmetic of its own. */
import { chargedBack, type Dispute, withReport } from '../../core/disputes/dispute.ts';
import { type Currency, isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import type { Rate } from '../../core/money/rates.ts';
import { type Balance, balanceOf } from '../../core/orders/balance.ts';
import { ceilingsOf } from '../../core/orders/ceilings.ts';
import { currenciesOf } from '../../core/orders/due.ts';
import { checkEdit, edited, excessOf } from '../../core/orders/edit.ts';
import { checkOrder, NO_MIXING, type Order } from '../../core/orders/order.ts';
import type { Standing } from '../../core/orders/standing.ts';
import { withDebtsWrittenOff } from '../../core/orders/write-off.ts';
import {
  checkCapturable,
  pendingShares,
  withCapture,
  withChangedCapture,
} from '../../core/payments/capture.ts';
import {
  capturedAlready,
  withHoldGone,
  withOutsideCapture,
  withOutsideCaptureBooked,
} from '../../core/payments/outside.ts';
import {
  type Capture,
  ended,
  type Payment,
  stopped,
  withTenders,
} from '../../core/payments/payment.ts';
import { closed, type Tender, withCaptured } from '../../core/payments/tender.ts';
import { planTenders } from '../../core/payments/tender-plan.ts';
import { breakdownFor, breakdownOfEdit, scaledTo } from '../../core/refunds/breakdown.ts';
import { RefundLimit, sumOfParts } from '../../core/refunds/limit.ts';
import {
  type PlannedPart,
  partOf,
  planRefund,
  purposeOf,
  stillOwed,
} from '../../core/refunds/plan.ts';
import {
  amountAskedFor,
  partInState,
  type Refund,
  type RefundPart,
  stateOfRefund,
  takenBack,
  usesLimit,
  withParts,
} from '../../core/refunds/refund.ts';
import { conflict, Refusal, required } from '../../core/refusal.ts';
import { checkCorrections } from '../../core/returns/corrections.ts';
import { recalculated } from '../../core/returns/repayments.ts';
import { hasStarted, outstanding, type Return } from '../../core/returns/return.ts';
import { correctedShares, priceItems, repriced } from '../../core/returns/shares.ts';
import { withRefundStarted, withSetOff } from '../../core/returns/start.ts';
import type {
  Amounts,
  Cart,
  Corrections,
  Currencies,
  Driver,
  Outcome,
  OutsideStep,
  Receipt,
  Side,
  Step,
  StepOf,
  Units,
  View,
} from './life.ts';

type Stored = Omit<Standing, 'limit'>;

const MERCHANT = { merchantId: 'shop', orderId: 'order' };
const minor = (amount: Money): bigint => BigInt(amount.toMinor());
const replaced = <Row extends { id: string }>(rows: readonly Row[], row: Row): Row[] =>
  rows.some(({ id }) => id === row.id)
    ? rows.map((it) => (it.id === row.id ? row : it))
    : [...rows, row];

export class CoreDriver implements Driver {
  readonly failsAnyRefund = true;
  readonly hasDashboard = true;
  private currencies!: Currencies;
  private stored!: Stored;
  /** As of the last review. */
  private balance!: Balance;
  private number = 0;
  /** The tenders whose next refund fails. */
  private readonly badCards = new Set<string>();
  /** The parts that each step reserved, and those of this step that failed. */
  private readonly partsOfStep = new Map<number, string[]>();
  private failed: Money[] = [];
  private readonly disputes = new Map<number, Dispute>();

  async place(currencies: Currencies, cart: Cart): Promise<void> {
    this.currencies = currencies;
    const [currency, other] = [this.currency('main'), currencies.other && this.currency('other')];
    const none = other && isPoints(currency) && Money.zero(other);
    const order: Order = {
      merchantId: MERCHANT.merchantId,
      id: MERCHANT.orderId,
      siteId: 'default',
      customerId: 'customer',
      state: 'submitted',
      currency,
      ...this.priced(cart),
      writtenOff: [],
      removed: null,
      mixing: { ...NO_MIXING, allowAlternateCurrency: other !== undefined },
      rate: none ? this.rate() : null,
      secondary: none ? { shipping: none, tax: none } : null,
      shippingAddress: null,
      hold: null,
      submittedAt: new Date(0),
      createdAt: new Date(0),
    };
    checkOrder(order);
    this.stored = { order, payments: [], refunds: [], returns: [] };
    this.review();
  }

  async take(step: Step, number: number): Promise<Outcome> {
    const before = this.stored;
    [this.number, this.failed] = [number, []];
    try {
      const receipt = this.perform(step);
      this.review();
      return { receipt, failed: this.amounts((it) => Money.sumIn(this.failed, it)) };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.stored = before;
      return { refused: error.code };
    }
  }

  async view(): Promise<View> {
    const { order, limit, refunds } = this.standing;
    const { price, due, owed, toRepay, uncharged } = this.balance;
    const { main, other } = this.amounts(owed);
    const shortfall = this.amounts((it) => uncharged(it).negated().atLeastZero());
    return {
      paid: this.amounts((it) => limit.totals(it).paid),
      back: this.amounts((it) => sumOfParts(limit.parts, it)),
      held: this.amounts((it) => limit.totals(it).authorized),
      backOf: Object.fromEntries(
        limit.tenders.map(({ id, amount }) => [
          id,
          minor(limit.totals(amount.currency, id).refunded),
        ]),
      ),
      price: minor(price),
      shortfall,
      due: minor(due(order.currency)),
      owed: main,
      owedInOther: other,
      attention: [
        ...(toRepay.length > 0 ? ['moneyOwed'] : []),
        ...(shortfall.main + shortfall.other > 0n ? ['returnShortfall'] : []),
        ...(limit.overdrawn().length > 0 ? ['limitPassed'] : []),
      ],
      breakdowns: refunds.flatMap((refund) => {
        if (stateOfRefund(refund) === 'failed' || !refund.breakdown) return [];
        const amount = amountAskedFor(refund);
        const { goods, shipping, tax } = scaledTo(amount, refund.breakdown);
        const side = amount.isIn(order.currency) ? 'main' : 'other';
        return {
          side,
          amount: minor(amount),
          goods: minor(goods),
          shipping: minor(shipping),
          tax: minor(tax),
        };
      }),
    };
  }

  private perform(step: Step): Receipt | undefined {
    const { order, limit } = this.standing;
    if (step.do === 'refundReturn')
      return this.refundReturn(this.find('returns', step.return), step.storeCredit);
    if ('news' in step) this.follow(step);
    if (step.do === 'pay') this.pay(step);
    if (step.do === 'capture') this.capture(this.find('payments', step.payment), step.amount);
    if (step.do === 'release') this.end(this.find('payments', step.payment));
    if (step.do === 'edit') this.edit({ ...order, ...this.priced(step.cart) }, step.refundExcess);
    if (step.do === 'cancel') this.edit({ ...order, state: 'canceled' }, step.refundExcess);
    if (step.do === 'refund')
      this.openRefund(
        { purpose: step.goodwill ? 'goodwill' : null },
        planRefund(limit, { amount: this.money(step.amount) }, order),
      );
    if (step.do === 'appease')
      this.openRefund({ kind: 'appeasement' }, [
        {
          tenderId: step.creditOutOf?.toString() ?? null,
          amount: this.money(step.amount),
          route: step.creditOutOf ? 'account' : 'external',
          accountId: null,
          state: 'pending',
        },
      ]);
    if (step.do === 'openReturn') this.openReturn(step.units);
    if (step.do === 'correct') this.correct(this.find('returns', step.return), step.corrections);
    if (step.do === 'failLater')
      for (const [refund, part] of this.partsOf(step.refund))
        if (usesLimit(part)) this.savePart(refund.id, partInState(part, 'failed'));
    if (step.do === 'retry') this.retry(step.refund);
    if (step.do === 'settle') this.settle(step.resolution);
    return undefined;
  }

  private pay({ tender, amount, authorizeOnly }: StepOf<'pay'>): void {
    if (this.stored.order.state === 'canceled')
      throw conflict('order_not_payable', 'The order is canceled.');
    const side = tender === 'other' ? 'other' : 'main';
    if (side === 'other') this.saveOrder({ ...this.stored.order, rate: this.rate() });
    const { order } = this.stored;
    const [id, currency] = [`${this.number}`, this.currency(side)];
    const requested = amount === undefined ? null : this.money(amount, side);
    const plan = planTenders(
      balanceOf(this.standing).due,
      currenciesOf(order),
      [{ currency, requested, available: null }],
      true,
    );
    if (plan.fallsShort) throw conflict('insufficient_funds', 'Nothing can be paid in it.');
    const isAccount = tender === 'giftCard' || isPoints(currency);
    if (tender === 'badCard' && !isAccount) this.badCards.add(id);
    const held = {
      id,
      state: 'authorized',
      amount: required(plan.amounts[0], 'amount'),
      captured: Money.zero(currency),
      accountId: isAccount ? id : null,
      processorId: isAccount ? null : 'processor',
      imported: null,
    } as Tender;
    const payment = {
      id,
      state: 'authorized',
      amount: Money.sumIn(plan.amounts, order.currency),
      tenders: [held],
      captures: [] as Capture[],
      ceiling: null,
      stopping: false,
      failure: null,
    } as Payment;
    this.save('payments', payment);
    if (!authorizeOnly) this.capture(payment, undefined);
  }

  private capture(before: Payment, amount: bigint | undefined): void {
    const [id, tender] = [`${this.number}`, required(before.tenders[0], 'tender')];
    const asked =
      amount === undefined ? null : Money.fromMinor(`${amount}`, tender.amount.currency);
    if (capturedAlready(before, asked)) return;
    checkCapturable(before);
    const pending = withCapture(before, { id, amount: asked, final: false });
    const taken = pendingShares(pending, id).map((it) => withCaptured(it.tender, it.amount));
    this.saveCaptured(withChangedCapture(withTenders(pending, taken), id, { state: 'succeeded' }));
  }

  private saveCaptured(payment: Payment): void {
    if (payment.stopping) this.end(payment);
    else this.save('payments', payment);
  }

  private end(payment: Payment): void {
    this.save('payments', ended(withTenders(stopped(payment, null), payment.tenders.map(closed))));
  }

  private follow(step: OutsideStep): void {
    if (step.do === 'dashboardRefundFails') this.takeBack(step.refund);
    else if (step.do === 'decide') {
      const dispute = required(this.disputes.get(step.dispute), 'dispute');
      this.recordDispute(step.dispute, withReport(dispute, { ...dispute, state: step.state }));
    } else this.followCard(step, this.find('payments', step.payment));
  }

  /** No card is authorized again here, so a lapse ends its payment. */
  private followCard(step: OutsideStep, payment: Payment): void {
    const [id, tender] = [`${this.number}`, required(payment.tenders[0], 'tender')];
    const amount = Money.fromMinor(
      'amount' in step ? `${step.amount}` : '0',
      tender.amount.currency,
    );
    if (step.do === 'lapse') this.end(withHoldGone(payment, tender, 'authorization_expired'));
    if (step.do === 'dashboardCancel')
      this.end(withHoldGone(payment, tender, 'canceled_at_processor'));
    if (step.do === 'dashboardRefund')
      this.countAsRefunded(this.number, 'refund', tender.id, amount);
    if (step.do === 'dashboardCapture') {
      const pending = withOutsideCapture(payment, id, tender.id, amount);
      this.saveCaptured(withOutsideCaptureBooked(pending, id, withCaptured(tender, amount)));
    }
    if (step.do === 'inquiry' || step.do === 'chargeback') {
      const state = step.do === 'inquiry' ? 'inquiry' : 'open';
      this.recordDispute(this.number, { tenderId: tender.id, amount, state } as Dispute);
    }
  }

  private recordDispute(step: number, dispute: Dispute): void {
    this.disputes.set(step, dispute);
    const amount = chargedBack(dispute);
    if (amount.isZero()) this.takeBack(step);
    else if (!this.partsOfStep.has(step))
      this.countAsRefunded(step, 'chargeback', dispute.tenderId, amount);
  }

  /** No limit can refuse it. */
  private countAsRefunded(
    step: number,
    kind: Refund['kind'],
    tenderId: string,
    amount: Money,
  ): void {
    const part = partOf(`${step}.0`, {
      tenderId,
      amount,
      route: 'processor',
      accountId: null,
      state: 'succeeded',
    });
    this.saveWithBreakdown(this.newRefund({ kind, origin: 'processor', parts: [part] }));
    this.partsOfStep.set(step, [part.id]);
  }

  private takeBack(step: number): void {
    for (const [refund, part] of this.partsOf(step)) this.savePart(refund.id, takenBack(part));
  }

  private edit(after: Order, refundExcess: boolean): void {
    const { standing } = this;
    checkOrder(after);
    checkEdit(standing, after, { hasActivePlan: false, hasCheckoutFunds: false });
    const amounts = excessOf(standing, after, refundExcess);
    this.saveOrder(edited(standing, after));
    const isCanceled = after.state === 'canceled';
    if (isCanceled) for (const payment of standing.payments) this.end(payment);
    const breakdown = isCanceled ? null : breakdownOfEdit(standing.order, after);
    if (amounts.length > 0) this.openRefund({ purpose: 'excess', breakdown }, this.plan(amounts));
  }

  private openReturn(units: Units): void {
    const { order, returns } = this.stored;
    if (order.state === 'canceled')
      throw conflict('order_not_returnable', 'The order is canceled.');
    const asked = Object.entries(units).map(([lineId, quantity]) => ({
      lineId,
      quantity: Number(quantity),
      reason: null,
      at: '',
    }));
    this.save('returns', {
      ...MERCHANT,
      id: idOf(this.number),
      customerId: order.customerId,
      state: 'FULL_RETURN',
      origin: 'contactCenter',
      agentId: null,
      items: priceItems(order, repriced(order, returns), asked),
      changes: {},
      repayments: [],
      details: {},
      createdAt: new Date(this.number),
      modifiedAt: new Date(this.number),
    });
  }

  private correct(stored: Return, corrections: Corrections): void {
    const changes = Object.entries(corrections).map(([name, it]) => [name, this.money(it)]);
    const next = recalculated(this.standing, {
      ...stored,
      changes: { ...stored.changes, ...Object.fromEntries(changes) },
    });
    checkCorrections(this.standing, next);
    this.save('returns', next);
  }

  private refundReturn(stored: Return, storeCredit: boolean): Receipt | undefined {
    const plan = (amounts: readonly Money[]): PlannedPart[] =>
      this.plan(amounts).map((it) => (storeCredit ? { ...it, route: 'account' } : it));
    if (hasStarted(stored)) {
      const refund = this.stored.refunds.find(({ id }) => id === stored.id);
      if (!refund) return undefined;
      const failed = refund.parts.filter(({ state }) => state === 'failed');
      const cleared = withParts(
        refund,
        failed.map((part) => partInState(part, 'canceled')),
      );
      this.save('refunds', cleared);
      const parts = this.partsFor(plan(balanceOf(this.standing).owedFor(stored.id)));
      if (parts.length > 0) this.addParts(cleared, parts);
      return undefined;
    }
    const started = withRefundStarted(this.standing, stored);
    this.save('returns', started);
    const planned = plan(outstanding(started, undefined));
    if (planned.length > 0) this.openRefund({ id: started.id, kind: 'return' }, planned);
    const { goods, discount, shipping, tax } = correctedShares(this.stored.order, started);
    const { offDue, overLimit } = required(started.repayments[0], 'repayment');
    return {
      goods: minor(goods.minus(discount)),
      shipping: minor(shipping),
      tax: minor(tax),
      adjustment: this.amounts((it) =>
        Money.sumIn(
          started.repayments.map(({ adjustment }) => adjustment),
          it,
        ),
      ),
      offDue: minor(offDue),
      overLimit: minor(overLimit),
    };
  }

  private retry(step: number): void {
    const [refund, part] = this.partsOf(step).find(([, it]) => it.state === 'failed') ?? [];
    if (!refund || !part) throw conflict('refund_part_locked', 'No part is failed.');
    const again = partInState(part, 'pending');
    this.standing.limit.reserve([again], 'amount');
    if (stillOwed(this.balance, refund, part) !== 'wholly')
      throw conflict('refund_made_good', 'It was paid another way.');
    this.saveWithBreakdown(withParts(refund, [partInState(again, 'succeeded')]));
  }

  private settle(resolution: StepOf<'settle'>['resolution']): void {
    const { toRepay } = this.balance;
    if (toRepay.length === 0) throw conflict('already_settled', 'Nothing is owed.');
    if (resolution === 'writtenOff') this.saveOrder(withDebtsWrittenOff(this.standing));
    else
      this.openRefund(
        { purpose: 'excess' },
        this.plan(toRepay).map((it) => ({ ...it, route: 'external' })),
      );
  }

  private plan(amounts: readonly Money[]): PlannedPart[] {
    return amounts.flatMap((amount) => planRefund(this.standing.limit, { amount }));
  }

  private partsFor(planned: readonly PlannedPart[]): RefundPart[] {
    const parts = planned.map((it, index) => partOf(`${this.number}.${index}`, it));
    this.standing.limit.reserve(parts, 'amount');
    return parts;
  }

  private openRefund(details: Partial<Refund>, planned: readonly PlannedPart[]): void {
    const parts = this.partsFor(planned);
    const refund = this.newRefund(details);
    this.addParts({ ...refund, purpose: purposeOf(this.standing, refund, parts) }, parts);
  }

  private newRefund(details: Partial<Refund>): Refund {
    return {
      ...MERCHANT,
      id: `refund ${this.number}`,
      kind: 'refund',
      origin: 'shop',
      purpose: null,
      reason: null,
      breakdown: null,
      createdAt: new Date(this.number),
      parts: [],
      ...details,
    };
  }

  private saveWithBreakdown(refund: Refund): void {
    this.save('refunds', { ...refund, breakdown: breakdownFor(this.standing, refund) });
  }

  private addParts(refund: Refund, parts: readonly RefundPart[]): void {
    this.saveWithBreakdown({ ...refund, parts: [...refund.parts, ...parts] });
    this.partsOfStep.set(
      this.number,
      parts.map(({ id }) => id),
    );
    for (const part of parts) {
      const fails = part.route === 'processor' && this.badCards.delete(part.tenderId ?? '');
      if (fails) this.failed.push(part.amount);
      this.savePart(refund.id, partInState(part, fails ? 'failed' : 'succeeded'));
    }
  }

  /** As `reviewStanding`. */
  private review(): void {
    const { standing } = this;
    const balance = balanceOf(standing);
    this.balance = balance;
    for (const [id, ceiling] of ceilingsOf(standing, balance))
      this.save('payments', {
        ...required(
          standing.payments.find((it) => it.id === id),
          'payment',
        ),
        ceiling,
      });
    for (const stored of standing.returns) this.save('returns', withSetOff(balance, stored));
    for (const refund of standing.refunds)
      for (const part of refund.parts)
        if (part.state === 'failed' && stillOwed(balance, refund, part) === 'not')
          this.savePart(refund.id, partInState(part, 'canceled'));
  }

  private get standing(): Standing {
    const { payments, refunds } = this.stored;
    return {
      ...this.stored,
      limit: new RefundLimit(
        payments.flatMap(({ tenders }) => tenders),
        refunds.flatMap(({ parts }) => parts),
      ),
    };
  }

  private find<Table extends 'payments' | 'returns'>(
    table: Table,
    step: number,
  ): Stored[Table][number] {
    return required(
      this.stored[table].find(({ id }) => Number(id) === step),
      table,
    );
  }

  private partsOf(step: number): [Refund, RefundPart][] {
    const ids = this.partsOfStep.get(step) ?? [];
    return this.stored.refunds.flatMap((refund) =>
      refund.parts
        .filter(({ id }) => ids.includes(id))
        .map((part): [Refund, RefundPart] => [refund, part]),
    );
  }

  private save<Table extends 'payments' | 'refunds' | 'returns'>(
    table: Table,
    row: Stored[Table][number],
  ): void {
    this.stored = { ...this.stored, [table]: replaced<{ id: string }>(this.stored[table], row) };
  }

  private saveOrder(order: Order): void {
    this.stored = { ...this.stored, order };
  }

  private savePart(refundId: string, part: RefundPart): void {
    const refund = required(
      this.stored.refunds.find(({ id }) => id === refundId),
      'refund',
    );
    this.save('refunds', { ...refund, parts: replaced(refund.parts, part) });
  }

  private priced(cart: Cart): Pick<Order, keyof Cart> {
    return {
      lines: cart.lines.map(({ id, quantity, unitPrice, tax, discount }) => ({
        id,
        name: id,
        sku: null,
        quantity: Number(quantity),
        unitPrice: this.money(unitPrice),
        tax: this.money(tax),
        discount: this.money(discount),
      })),
      shipping: this.money(cart.shipping),
      tax: this.money(cart.tax),
      discount: this.money(cart.discount),
      pricesIncludeTax: cart.pricesIncludeTax,
    };
  }

  private currency(side: Side): Currency {
    const { code, digits } = required(this.currencies[side], 'currency');
    return { code, digits };
  }

  private rate(): Rate {
    return {
      source: this.currency('main'),
      target: this.currency('other'),
      value: required(this.currencies.other, 'rate').rate,
    };
  }

  private money(amount: bigint, side: Side = 'main'): Money {
    return Money.fromMinor(`${amount}`, this.currency(side));
  }

  private amounts(of: (currency: Currency) => Money): Amounts {
    return {
      main: minor(of(this.currency('main'))),
      other: this.currencies.other ? minor(of(this.currency('other'))) : 0n,
    };
  }
}

/** Returns are sorted by their ids. */
const idOf = (step: number): string => `${step}`.padStart(3, '0');
