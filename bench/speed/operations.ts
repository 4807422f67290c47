import { randomUUID } from 'node:crypto';
import { type Json, Narrator } from '../../cli/demo/narrator.ts';
import { required } from '../../core/refusal.ts';
import { newId } from '../../db/ids.ts';
import {
  newPassword,
  pointAtSandbox,
  type SeededMerchant,
  seedMerchant,
} from '../../sandbox/seed.ts';
import type { Operation } from './measure.ts';
import type { System } from './system.ts';

export const CARD = { type: 'card', token: 'tok_ok' };

async function endsAs(expected: string, answer: Promise<Json>): Promise<Json> {
  const { state } = await answer;
  if (state !== expected) throw new Error(`An operation ended as ${state}, not as ${expected}.`);
  return answer;
}

/** A merchant of its own, with the sandbox as its processor. */
export async function seedShop({ database, vault, sandboxUrl }: System): Promise<SeededMerchant> {
  const password = await newPassword();
  const seeded = await database.transaction((tx) =>
    seedMerchant(tx, 'Benchmark', `${randomUUID()}-`, password),
  );
  await pointAtSandbox(database, vault, seeded.merchantId, `${sandboxUrl}/processor`);
  return seeded;
}

export class Shop {
  readonly api: Narrator;
  readonly merchantId: string;
  readonly supervisorToken: string;

  private constructor(api: Narrator, merchantId: string, supervisorToken: string) {
    this.api = api;
    this.merchantId = merchantId;
    this.supervisorToken = supervisorToken;
  }

  static async open(system: System): Promise<Shop> {
    const { merchantId, apiKey, users } = await seedShop(system);
    const { username, password } = required(
      users.find(({ role }) => role === 'supervisor'),
      'supervisor',
    );
    const api = new Narrator(system.apiUrl, apiKey);
    const login = { grant_type: 'password', username, password };
    const { access_token } = await api.call('POST /ccagent/v1/login', new URLSearchParams(login));
    return new Shop(api, merchantId, access_token);
  }

  async order(details: object = {}): Promise<string> {
    const lines = [{ id: 'lamp', name: 'Lamp', quantity: 1, unitPrice: '100.00' }];
    return (
      await this.api.call(`PUT /v1/orders/${newId('ord')}`, { currency: 'USD', lines, ...details })
    ).id;
  }

  async giftCard(amount: string): Promise<object> {
    const { code } = await this.api.call('POST /v1/accounts', {
      type: 'giftCard',
      currency: 'USD',
      amount,
    });
    return { type: 'giftCard', code };
  }

  pay(orderId: string, tenders: object[], details: object = {}, state = 'captured'): Promise<Json> {
    return endsAs(state, this.api.call('POST /v1/payments', { orderId, tenders, ...details }));
  }
}

/** In the order in which they must run: the refunds and appeasements use what the cards paid. */
export async function operationsOn(
  system: System,
): Promise<Record<string, Operation & { target: number }>> {
  const [shop, asked] = [await Shop.open(system), await Shop.open(system)];
  for (const [purpose, path] of Object.entries({ validation: 'approve', result: 'accept' }))
    await asked.api.call(`PUT /v1/endpoints/${purpose}`, {
      url: `${system.sandboxUrl}/merchant/${path}`,
    });
  const [toRefund, toAppease] = [[] as string[], [] as string[]];
  const asSupervisor = { token: shop.supervisorToken };
  return {
    giftCard: {
      name: 'Gift card payment',
      target: 0.9,
      async prepare() {
        const [orderId, gift] = [await shop.order(), await shop.giftCard('100')];
        return () => shop.pay(orderId, [gift]);
      },
    },
    card: {
      name: 'Card payment',
      target: 0.6,
      async prepare() {
        const orderId = await shop.order();
        for (const list of [toRefund, toAppease]) list.push(orderId);
        return () => shop.pay(orderId, [CARD]);
      },
    },
    refund: {
      name: 'Refund to a card',
      target: 0.7,
      async prepare() {
        const refund = { orderId: toRefund.pop(), amount: '5.00' };
        return () => endsAs('succeeded', shop.api.call('POST /v1/refunds', refund));
      },
    },
    appeasement: {
      name: 'Appeasement to a card',
      target: 0.7,
      async prepare() {
        const orderId = toAppease.pop();
        const offer = await shop.api.call(
          'POST /ccagent/v1/appeasements/initiate',
          { orderId },
          asSupervisor,
        );
        const appeasementRefunds = [{ ...offer.appeasementRefunds[0], amount: 5 }];
        const appeasement = { orderId, reason: 'orderArrivedLate', appeasementRefunds };
        return () =>
          endsAs(
            'COMPLETE',
            shop.api.call('POST /ccagent/v1/appeasements/submit', appeasement, asSupervisor),
          );
      },
    },
    split: {
      name: 'Split payment, validated and notified',
      target: 0.35,
      async prepare() {
        const [orderId, gift] = [await asked.order(), await asked.giftCard('30')];
        return () => asked.pay(orderId, [gift, CARD]);
      },
    },
  };
}
