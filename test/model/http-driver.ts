/** An order on a running server, by way of its public API alone. */
import { randomUUID } from 'node:crypto';
import type {
  Amounts,
  Cart,
  Currencies,
  Driver,
  Outcome,
  Receipt,
  Side,
  Step,
  StepOf,
  View,
} from './life.ts';

export interface Server {
  apiUrl: string;
  apiKey: string;
  supervisorToken: string;
  adminToken: string;
  /** Writes an order as a shop had to for 0.1.0, which has no tax or discount on a line. */
  asFirstRelease?: boolean;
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

const isPoints = (code: string): boolean => code !== code.toUpperCase();

export class HttpDriver implements Driver {
  readonly failsAnyRefund = false;
  private readonly server: Server;
  private readonly id = randomUUID();
  private currencies!: Currencies;
  private cart!: Cart;
  /** By step: the payment, return or appeasement that it made, and the parts of refunds. */
  private readonly made = new Map<number, Json>();
  private readonly partsOfStep = new Map<number, string[]>();
  private refunds: Json[] = [];

  constructor(server: Server) {
    this.server = server;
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
    await this.awaitRest();
    const parts = this.parts.filter(({ id }) => !known.has(id));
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
      this.send('GET', `/v1/attention?orderId=${this.id}`),
    ]);
    const inEach = (...names: string[]): Amounts => {
      const total = (figures: Json, side: Side): bigint =>
        names.reduce((all, name) => all + this.minor(figures?.[name], side), 0n);
      return { main: total(order, 'main'), other: total(order.alternate, 'other') };
    };
    const owed = inEach('owed');
    return {
      paid: inEach('paid'),
      back: inEach('refunded', 'reserved'),
      held: inEach('authorized'),
      price: order.price && this.minor(order.price),
      due: this.minor(order.due),
      owed: owed.main,
      owedInOther: owed.other,
      attention: attention.data.map(({ kind }: Json) => kind),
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
          appeasementRefunds: [{ refundType: 'externalRefund', amount: this.text(step.amount) }],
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
        const { data } = await this.send('GET', `/v1/attention?orderId=${orderId}`);
        const item = data.find(({ kind }: Json) => kind === 'moneyOwed');
        if (!item) throw new Refused('no_item');
        return this.send('POST', `/v1/attention/${item.id}/settle`, {
          reason: 'Agreed by phone.',
          resolution: step.resolution,
        });
      }
    }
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
    return this.refunds.flatMap(({ id, parts }) =>
      parts.map((part: Json) => ({ ...part, refundId: id })),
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
