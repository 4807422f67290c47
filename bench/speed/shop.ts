import { randomUUID } from 'node:crypto';
import { DemoClient, type Json } from '../../cli/demo/client.ts';
import type { Role } from '../../core/access/access.ts';
import { required } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { newId } from '../../db/ids.ts';
import {
  newPassword,
  pointAtSandbox,
  type SeededMerchant,
  seedMerchant,
} from '../../sandbox/seed.ts';
import type { System } from './system.ts';

export const CARD = { type: 'card', token: 'tok_ok' };

/** Whatever moves money is sent as a careful client would send it. */
export const once = (): { key: string } => ({ key: randomUUID() });

export async function endsAs(expected: string, answer: Promise<Json>): Promise<Json> {
  const { state } = await answer;
  if (state !== expected) throw new Error(`An operation ended as ${state}, not as ${expected}.`);
  return answer;
}

/** A merchant of its own, with the sandbox as its processor. */
export async function seedShop(
  { database, vault, sandboxUrl: usual }: System,
  sandboxUrl = usual,
): Promise<SeededMerchant> {
  const password = await newPassword();
  const seeded = await database.transaction((tx) =>
    seedMerchant(tx, 'Benchmark', `${randomUUID()}-`, password),
  );
  await pointAtSandbox(database, vault, seeded.merchantId, `${sandboxUrl}/processor`);
  return seeded;
}

function userOf({ users }: SeededMerchant, role: Role): { username: string; password: string } {
  const { username, password } = required(
    users.find((user) => user.role === role),
    role,
  );
  return { username, password };
}

export class Shop {
  readonly api: DemoClient;
  private readonly seeded: SeededMerchant;
  private login: { token: Promise<string>; atMs: number } | undefined;

  private constructor(api: DemoClient, seeded: SeededMerchant) {
    this.api = api;
    this.seeded = seeded;
  }

  static async open(system: System, sandboxUrl?: string): Promise<Shop> {
    const seeded = await seedShop(system, sandboxUrl);
    return new Shop(new DemoClient(system.apiUrl, seeded.apiKey), seeded);
  }

  /** Signs in again every few minutes, since a run outlasts a token. */
  async asSupervisor(): Promise<{ token: string }> {
    if (!this.login || Date.now() - this.login.atMs > 5 * MINUTE_MS) {
      const form = new URLSearchParams({
        grant_type: 'password',
        ...userOf(this.seeded, 'supervisor'),
      });
      const token = this.api.call('POST /ccagent/v1/login', form).then((it) => it.access_token);
      this.login = { token, atMs: Date.now() };
    }
    return { token: await this.login.token };
  }

  /** Signs in as the operator. The result reads a page to its end, and gives its size in bytes. */
  async console({ apiUrl }: System): Promise<(path: string) => Promise<number>> {
    const form = { method: 'POST', body: new URLSearchParams(userOf(this.seeded, 'admin')) };
    const { headers } = await fetch(`${apiUrl}/console/sign-in`, { ...form, redirect: 'manual' });
    const cookie = headers
      .getSetCookie()
      .map((line) => line.split(';')[0])
      .join('; ');
    return async (path) => {
      const page = await fetch(apiUrl + path, { headers: { cookie }, redirect: 'manual' });
      if (!page.ok && !page.headers.get('location')?.startsWith('/console/orders/'))
        throw new Error(`${path} answered ${page.status}.`);
      let bytes = 0;
      for await (const chunk of page.body ?? []) bytes += chunk.length;
      return bytes;
    };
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
    return endsAs(
      state,
      this.api.call('POST /v1/payments', { orderId, tenders, ...details }, once()),
    );
  }
}
