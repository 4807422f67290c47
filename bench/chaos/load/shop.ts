import { decimal, digitsOf, POINTS } from '../amounts.ts';
import { PROCESSOR_TIMEOUT_MS } from '../system/proxy.ts';
import type { Client } from './client.ts';

export interface Account {
  id: string;
  type: 'giftCard' | 'storeCredit' | 'points';
  issued: bigint;
  currency: string;
}

export interface Customer {
  id: string;
  giftCard: Account;
  storeCredit: Account;
  points: Account;
}

export interface Terms {
  name: string;
  currency: string;
  /** Points for one whole unit. Each is `RATE`. */
  rate: string;
  validation: 'before' | 'afterAuthorization' | 'postponed';
}

export interface Shop extends Terms {
  processorId: string;
  client: Client;
  /** Every shop has the same ids for them, which must not be mixed up. */
  customers: Customer[];
}

export const SHOPS: Terms[] = [
  { name: 'boston', currency: 'USD', rate: '7', validation: 'before' },
  { name: 'osaka', currency: 'JPY', rate: '0.07', validation: 'postponed' },
  { name: 'kuwait', currency: 'KWD', rate: '70', validation: 'afterAuthorization' },
];

/** Few, so that payments queue for the same accounts. The first customer's money runs out. */
const BALANCES = [6000n, 10_000_000n, 10_000_000n];
const POINTS_EACH = 1_000_000n;

/** Seconds in place of the usual hours, so that every retry falls within the run. */
const SCHEDULE_SECONDS = [0, 1, 2, 3, 5, 8, 13, 21, 34, 55];

export async function furnishShop(
  shop: Omit<Shop, 'customers'>,
  merchantUrl: string,
): Promise<Shop> {
  const { name, currency, rate, validation, client, processorId } = shop;
  const put = (path: string, body: object): Promise<unknown> =>
    client.demand({ method: 'PUT', path, body });
  await Promise.all([
    put(`/v1/processors/${processorId}`, { settings: { responseTimeMs: PROCESSOR_TIMEOUT_MS } }),
    put('/v1/endpoints/validation', {
      url: `${merchantUrl}/${name}/${validation === 'postponed' ? 'postponed' : 'validation'}`,
      postponed: validation === 'postponed',
      afterAuthorization: validation === 'afterAuthorization',
    }),
    ...['result', 'appeasementSubmit'].map((purpose) =>
      put(`/v1/endpoints/${purpose}`, {
        url: `${merchantUrl}/${name}/events`,
        scheduleSeconds: SCHEDULE_SECONDS,
      }),
    ),
    put('/v1/settings', { createOrderForLoggedInAtCheckout: true }),
    put('/v1/sites/default', { name, allowAlternateCurrency: true }),
    put(`/v1/currencies/${POINTS}`, { digits: digitsOf(POINTS) }).then(() =>
      put(`/v1/exchange-rates/${currency}/${POINTS}`, { rate }),
    ),
  ]);
  const customers = BALANCES.map(async (balance, index) => {
    const id = `customer-${index}`;
    await put(`/v1/customers/${id}`, { email: `${id}@example.com` });
    async function open(type: Account['type'], issued: bigint, code: string): Promise<Account> {
      const amount = decimal(issued, code);
      const body = { type, customerId: id, currency: code, amount, cashOut: type === 'giftCard' };
      return {
        id: (await client.demand({ path: '/v1/accounts', body })).id,
        type,
        issued,
        currency: code,
      };
    }
    const [giftCard, storeCredit, points] = await Promise.all([
      open('giftCard', balance, currency),
      open('storeCredit', balance, currency),
      open('points', POINTS_EACH, POINTS),
    ]);
    return { id, giftCard, storeCredit, points };
  });
  return { ...shop, customers: await Promise.all(customers) };
}
