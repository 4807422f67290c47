/** An order on a running server, by way of its public API alone. */
import { randomUUID } from 'node:crypto';
import {
  type Amounts,
  type Cart,
  type Currencies,
  type Driver,
  isPoints,
  type Outcome,
  type OutsideStep,
  type Receipt,
  type Side,
  type Step,
  type StepOf,
  type View,
} from './life.ts';

export interface Server {
  apiUrl: string;
  apiKey: string;
  supervisorToken: string;
  adminToken: string;
  /** Writes an order as a shop had to for 0.1.0, which has no tax or discount on a line. */
  asFirstRelease?: boolean;
  /** The sandbox processor's, as `dashboardOf` gives it. 0.1.0 has none. */
  dashboard?: Json;
}

// biome-ignore lint/suspicious/noExplicitAny: the model shares no types with the product.
type Json = any;

class Refused extends Error {}

const CORRECTIONS = {
  shipping: 'actualShippingRefund',
  tax: 'actualTaxRefund',
  fee: 'returnFee',
  other: 'otherRefund',
};
const ACTIONS = {
  dashboardRefund: 'refund',
  dashboardCapture: 'capture',
  dashboardCancel: 'cancel',
  lapse: 'lapse',
  inquiry: 'dispute',
  chargeback: 'dispute',
};
const GOING_BACK = ['pending', 'confirmed', 'succeeded'];
const PLENTY = '100000000';

async function send(server: Server, method: string, path: string, body?: object): Promise<Json> {
  const staffToken = path.startsWith('/ccadmin') ? server.adminToken : server.supervisorToken;
  const response = await fetch(`${server.apiUrl}${path}`, {
    method,
    headers: { authorization: `Bearer ${path.startsWith('/v1') ? server.apiKey : staffToken}` },
    body: JSON.stringify(body),
  });
  const text = await response.text();
  // Numbers are read as they are written, so that no amount passes through a float.
  const answer = JSON.parse(
    text.replace(/"(?:[^"\\]|\\.)*"|(-?\d[\d.]*)/g, (all, number) =>
      number ? `"${number}"` : all,
    ),
  );
  if (response.status === 400 || response.status === 409) throw new Refused(answer.code);
  if (!response.ok || response.status === 202)
    throw new Error(`${method} ${path}: ${response.status} ${text}`);
  return answer;
}

/** Gives the merchant the points and the rates that lives use. */
export async function furnish(server: Server, all: readonly Currencies[]): Promise<void> {
  await send(server, 'PUT', '/v1/sites/mixed', {
    name: 'Mixed',
    allowAlternateCurrency: true,
    secondaryCurrency: 'USD',
  });
  for (const { main, other } of all) {
    if (!other) continue;
    const { code, digits } = isPoints(main.code) ? main : other;
    await send(server, 'PUT', `/v1/currencies/${code}`, { digits });
    await send(server, 'PUT', `/v1/exchange-rates/${main.code}/${other.code}`, {
      rate: other.rate,
    });
  }
}

export class HttpDriver implements Driver {
  readonly failsAnyRefund = false;
  readonly hasDashboard: boolean;
  private readonly server: Server;
  private readonly id = randomUUID();
  private currencies!: Currencies;
  private cart!: Cart;
  /** By step: the payment, return, appeasement or processor's reference that it made, and the parts of refunds. */
  private readonly made = new Map<number, Json>();
  private readonly partsOfStep = new Map<number, string[]>();
  private refunds: Json[] = [];

  constructor(server: Server) {
    this.server = server;
    this.hasDashboard = server.dashboard !== undefined;
  }

  async place(currencies: Currencies, cart: Cart): Promise<void> {
    this.currencies = currencies;
    await this.send('PUT', `/v1/customers/${this.id}`, { email: 'customer@example.com' });
    await this.putOrder(cart, 'submitted', false);
  }

  async take(step: Step, number: number): Promise<Outcome> {
    const known = new Set(this.parts.map(({ id }) => id));
    try {
      this.made.set(number, await this.perform(step));
    } catch (error) {
      if (error instanceof Refused) return { refused: error.message };
      throw error;
    }
    await this.answerDoubts();
    await this.awaitRest();
    const parts = this.parts.filter(({ id, origin }) => !known.has(id) && origin !== 'processor');
    this.partsOfStep.set(
      number,
      parts.map(({ id }) => id),
    );
    const failed = parts.filter(({ state }) => state === 'failed' || state === 'canceled');
    const inAll = (side: Side): bigint =>
      failed.reduce(
        (all, it) => all + (this.sideOf(it) === side ? this.minor(it.amount, side) : 0n),
        0n,
      );
    const receipt =
      step.do === 'refundReturn' ? this.receiptOf(this.made.get(number).refundInfo) : undefined;
    return { receipt, failed: { main: inAll('main'), other: inAll('other') } };
  }

  async view(): Promise<View> {
    const [order, attention] = await Promise.all([
      this.send('GET', `/v1/orders/${this.id}`),
      this.attention(),
    ]);
    const inEach = (...names: string[]): Amounts => {
      const total = (figures: Json, side: Side): bigint =>
        names.reduce((all, name) => all + this.minor(figures?.[name], side), 0n);
      return { main: total(order, 'main'), other: total(order.alternate, 'other') };
    };
    const owed = inEach('owed');
    const { message = '' } = attention.find(({ kind }) => kind === 'returnShortfall') ?? {};
    const short = (side: Side): bigint =>
      this.minor(message.match(`([\\d.]+) ${this.currencies[side]?.code}`)?.[1], side);
    return {
      paid: inEach('paid'),
      back: inEach('refunded', 'reserved'),
      held: inEach('authorized'),
      price: order.price && this.minor(order.price),
      due: this.minor(order.due),
      owed: owed.main,
      owedInOther: owed.other,
      backOf: this.backOfPayments(),
      shortfall: { main: short('main'), other: short('other') },
      attention: attention.map(({ kind }) => kind),
      breakdowns: this.refunds
        .filter(({ state, breakdown }) => state !== 'failed' && breakdown)
        .map(({ breakdown, ...refund }) => {
          const side = this.sideOf(refund);
          const read = (text: string): bigint => this.minor(text, side);
          return {
            side,
            amount: read(refund.amount),
            goods: read(breakdown.goods),
            shipping: read(breakdown.shipping),
            tax: read(breakdown.tax),
          };
        }),
    };
  }

  private async perform(step: Step): Promise<Json> {
    const orderId = this.id;
    if ('news' in step) return this.play(step);
    switch (step.do) {
      case 'pay':
        return this.pay(step);
      case 'capture': {
        const { id, tenders } = this.made.get(step.payment);
        const side = this.sideOf(tenders[0]);
        const some = step.amount && {
          amount: this.text(step.amount, side),
          currency: tenders[0].currency,
        };
        return this.send('POST', `/v1/payments/${id}/captures`, some || {});
      }
      case 'release':
        return this.send('POST', `/v1/payments/${this.made.get(step.payment).id}/cancel`, {});
      case 'edit':
        return this.putOrder(step.cart, 'submitted', step.refundExcess);
      case 'cancel':
        await this.putOrder(this.cart, 'canceled', step.refundExcess);
        return this.awaitRelease();
      case 'refund':
        return this.send('POST', '/v1/refunds', {
          orderId,
          amount: this.text(step.amount),
          purpose: step.goodwill && !this.server.asFirstRelease ? 'goodwill' : undefined,
        });
      case 'appease':
        return this.send('POST', '/ccagent/v1/appeasements/submit', {
          orderId,
          appeasementRefunds: [
            {
              refundType: step.creditOutOf ? 'storeCredit' : 'externalRefund',
              paymentGroupId: step.creditOutOf && this.made.get(step.creditOutOf).tenders[0].id,
              amount: this.text(step.amount),
            },
          ],
        });
      case 'openReturn': {
        const returnItems = Object.entries(step.units).map(([commerceItemId, quantity]) => ({
          commerceItemId,
          quantityToReturn: Number(quantity),
        }));
        const { id } = await this.send('POST', '/ccagent/v1/returnRequests', {
          orderId,
          returnItems,
        });
        return this.send('PUT', `/ccagent/v1/returnRequests/${id}`, { op: 'receiveReturns' });
      }
      case 'correct': {
        const amounts = Object.entries(step.corrections).map(([name, it]) => [
          CORRECTIONS[name as keyof typeof CORRECTIONS],
          this.text(it),
        ]);
        return this.updateReturn(step.return, {
          op: 'adjustRefundAmounts',
          ...Object.fromEntries(amounts),
        });
      }
      case 'refundReturn':
        return this.updateReturn(step.return, {
          op: 'initiateRefund',
          refundType: step.storeCredit && !this.server.asFirstRelease ? 'storeCredit' : undefined,
        });
      case 'failLater':
        return this.send('PUT', `/ccadmin/v1/appeasements/${this.made.get(step.refund).id}`, {
          state: 'CANCELED',
        });
      case 'retry': {
        const own = this.parts.filter(({ id }) => this.partsOfStep.get(step.refund)?.includes(id));
        const { refundId, id } = own.find(({ state }) => state === 'failed') ?? own[0];
        return this.send('POST', `/v1/refunds/${refundId}/parts/${id}/retry`, {});
      }
      case 'settle': {
        const item = (await this.attention()).find(({ kind }) => kind === 'moneyOwed');
        if (!item) throw new Refused('no_item');
        return this.settle(item, step.resolution);
      }
    }
  }

  /** Has it happen at the processor, and lets the product hear of it. */
  private async play(step: OutsideStep): Promise<string> {
    const { dashboard } = this.server;
    const notify = step.news !== 'missed';
    if (step.do === 'decide')
      return this.hear(
        step,
        dashboard.decideDispute(this.made.get(step.dispute), step.state, { notify }),
      );
    if (step.do === 'dashboardRefundFails')
      return this.hear(step, dashboard.failRefund(this.made.get(step.refund), { notify }));

    const read = (): Promise<Json> =>
      this.send('GET', `/v1/payments/${this.made.get(step.payment).id}`);
    const [card] = (await read()).tenders;
    const amount = 'amount' in step ? this.text(step.amount, this.sideOf(card)) : undefined;
    const details = { amount, inquiry: step.do === 'inquiry', notify };
    const reference = await this.hear(
      step,
      dashboard[ACTIONS[step.do]]({ authorization: card.reference }, details),
    );
    // Workflows book a capture, and end or renew a hold.
    await patiently(async () => {
      const {
        tenders: [now],
        captures,
      } = await read();
      return amount
        ? captures.every(({ state }: Json) => state !== 'pending')
        : now.state !== 'authorized' || now.reference !== card.reference;
    });
    return reference;
  }

  private async hear({ news }: OutsideStep, action: Promise<string>): Promise<string> {
    const [{ dashboard }, reference] = [this.server, await action];
    if (news === 'toldTwice') await dashboard.deliver((await dashboard.events(this.id)).at(-1));
    if (news === 'missed') {
      const [{ id }] = (await this.send('GET', '/v1/processors')).data;
      await this.send('POST', `/v1/processors/${id}/sync`, {});
    }
    return reference;
  }

  /** No life pays an external part in the dashboard, and the operator says so when asked. */
  private async answerDoubts(): Promise<void> {
    if (!this.parts.some(({ route }) => route === 'external')) return;
    const doubt = (await this.attention()).find(({ kind }) => kind === 'refundUnmatched');
    if (!doubt) return;
    await this.settle(doubt, 'separatePayments');
    await this.answerDoubts();
  }

  private async attention(): Promise<Json[]> {
    return (await this.send('GET', `/v1/attention?orderId=${this.id}`)).data;
  }

  private settle({ id }: Json, resolution: string): Promise<Json> {
    return this.send('POST', `/v1/attention/${id}/settle`, {
      reason: 'Agreed by phone.',
      resolution,
    });
  }

  private backOfPayments(): View['backOf'] {
    const parts = this.parts.filter(({ state }) => GOING_BACK.includes(state));
    return Object.fromEntries(
      [...this.made].map(([step, made]) => [
        step,
        parts
          .filter(({ tenderId }) => tenderId === made?.tenders?.[0].id)
          .reduce((all, part) => all + this.minor(part.amount, this.sideOf(part)), 0n),
      ]),
    );
  }

  private async pay({ tender: kind, amount, authorizeOnly }: StepOf<'pay'>): Promise<Json> {
    const side = kind === 'other' ? 'other' : 'main';
    const currency = this.currencies[side]?.code ?? '';
    let tender: object = {
      type: 'card',
      token: kind === 'badCard' ? 'tok_first_refund_fails' : 'tok_ok',
    };
    if (isPoints(currency) || kind === 'giftCard') {
      const owner = isPoints(currency)
        ? { type: 'points', customerId: this.id }
        : { type: 'giftCard' };
      const { type, id } = await this.send('POST', '/v1/accounts', {
        ...owner,
        currency,
        amount: PLENTY,
      });
      tender = { type, accountId: id };
    }
    const payment = await this.send('POST', '/v1/payments', {
      orderId: this.id,
      tenders: [{ ...tender, amount: amount && this.text(amount, side) }],
      partial: true,
      capture: authorizeOnly ? 'manual' : 'automatic',
    });
    if (payment.failure) throw new Refused(payment.failure.code);
    return payment;
  }

  private async putOrder(cart: Cart, state: string, refundExcess: boolean): Promise<void> {
    const { asFirstRelease } = this.server;
    const { lines, shipping, tax, discount, pricesIncludeTax } = asFirstRelease
      ? folded(cart)
      : cart;
    await this.send('PUT', `/v1/orders/${this.id}`, {
      state,
      customerId: this.id,
      siteId: this.currencies.other && 'mixed',
      currency: this.currencies.main.code,
      lines: lines.map((line) => ({
        id: line.id,
        name: line.id,
        quantity: Number(line.quantity),
        unitPrice: this.text(line.unitPrice),
        ...(asFirstRelease ? {} : { tax: this.text(line.tax), discount: this.text(line.discount) }),
      })),
      shipping: this.text(shipping),
      tax: this.text(tax),
      discount: this.text(discount),
      ...(asFirstRelease ? {} : { pricesIncludeTax, refundExcess }),
    });
    this.cart = cart;
  }

  private updateReturn(step: number, body: object): Promise<Json> {
    return this.send('PUT', `/ccagent/v1/returnRequests/${this.made.get(step).id}`, body);
  }

  /** Until every refund is paid or has failed, or waits for the shop to pay it. */
  private async awaitRest(): Promise<void> {
    await patiently(async () => {
      this.refunds = (await this.send('GET', `/v1/refunds?orderId=${this.id}&limit=100`)).data;
      return !this.parts.some(({ state, route }) => state === 'pending' && route !== 'external');
    });
  }

  private async awaitRelease(): Promise<void> {
    await patiently(async () => {
      const { held } = await this.view();
      return held.main + held.other === 0n;
    });
  }

  private get parts(): Json[] {
    return this.refunds.flatMap(({ id, origin, parts }) =>
      parts.map((part: Json) => ({ ...part, refundId: id, origin })),
    );
  }

  private receiptOf(info: Json): Receipt {
    return {
      goods: this.minor(info.itemRefund),
      shipping: this.minor(info.actualShippingRefund),
      tax: this.minor(info.actualTaxRefund),
      adjustment: {
        main: this.minor(info.appeasementRefundAdjustment),
        other: this.minor(info.secondaryCurrencyAppeasementRefundAdjustment, 'other'),
      },
      offDue: this.minor(info.amountOffDue),
      overLimit: this.minor(info.amountOverLimit),
    };
  }

  private sideOf({ currency }: Json): Side {
    return currency === this.currencies.main.code ? 'main' : 'other';
  }

  private minor(text = '0', side: Side = 'main'): bigint {
    const [whole, decimals = ''] = text.split('.');
    return BigInt(
      whole + decimals.replace(/0+$/, '').padEnd(this.currencies[side]?.digits ?? 0, '0'),
    );
  }

  private text(minor: bigint, side: Side = 'main'): string {
    const digits = this.currencies[side]?.digits ?? 0;
    const all = `${minor}`.padStart(digits + 1, '0');
    return digits === 0 ? all : `${all.slice(0, -digits)}.${all.slice(-digits)}`;
  }

  private send(method: string, path: string, body?: object): Promise<Json> {
    return send(this.server, method, path, body);
  }
}

/** The same total, with the lines' tax and discount in the order's own, and included tax left unsaid. */
function folded(cart: Cart): Cart {
  const inAll = (name: 'tax' | 'discount'): bigint =>
    cart.lines.reduce((all, line) => all + line[name], cart[name]);
  return { ...cart, discount: inAll('discount'), tax: cart.pricesIncludeTax ? 0n : inAll('tax') };
}

/** Gives up after ten seconds, and leaves it to the model to object to what it then sees. */
async function patiently(isDone: () => Promise<boolean>): Promise<void> {
  const deadline = Date.now() + 10_000;
  while (!(await isDone()) && Date.now() < deadline)
    await new Promise((resolve) => setTimeout(resolve, 50));
}
