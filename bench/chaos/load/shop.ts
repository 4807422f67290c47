import { dollars } from '../cents.ts';
import { PROCESSOR_TIMEOUT_MS } from '../system/proxy.ts';
import type { Client } from './client.ts';

export interface Account {
  id: string;
  type: 'giftCard' | 'storeCredit';
  issued: bigint;
}

export interface Customer {
  id: string;
  giftCard: Account;
  storeCredit: Account;
}

/** Few, so that payments queue for the same accounts. The first customer's run dry. */
const BALANCES = [6000n, 1_000_000n, 1_000_000n, 1_000_000n];

/** Seconds in place of the usual hours, so that every retry falls within the run. */
const SCHEDULE_SECONDS = [0, 1, 2, 3, 5, 8, 13, 21, 34, 55];

export async function furnishShop(
  client: Client,
  processorId: string,
  merchantUrl: string,
): Promise<Customer[]> {
  const put = (path: string, body: object): Promise<unknown> =>
    client.demand({ method: 'PUT', path, body });
  await Promise.all([
    put(`/v1/processors/${processorId}`, { settings: { responseTimeMs: PROCESSOR_TIMEOUT_MS } }),
    put('/v1/endpoints/validation', { url: `${merchantUrl}/validation` }),
    ...['result', 'appeasementSubmit'].map((purpose) =>
      put(`/v1/endpoints/${purpose}`, {
        url: `${merchantUrl}/events`,
        scheduleSeconds: SCHEDULE_SECONDS,
      }),
    ),
  ]);
  return Promise.all(
    BALANCES.map(async (issued, index) => {
      const id = `customer-${index}`;
      await put(`/v1/customers/${id}`, { email: `${id}@example.com` });
      async function open(type: Account['type']): Promise<Account> {
        const body = { type, customerId: id, currency: 'USD', amount: dollars(issued) };
        return { id: (await client.demand({ path: '/v1/accounts', body })).id, type, issued };
      }
      return { id, giftCard: await open('giftCard'), storeCredit: await open('storeCredit') };
    }),
  );
}
