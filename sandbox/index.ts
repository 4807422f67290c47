import { Hono } from 'hono';
import { addressPolicy, LOOPBACK_NETWORKS } from '../connectors/http/address-policy.ts';
import { GuardedClient, statusFault } from '../connectors/http/guarded-client.ts';
import type { Clock } from '../core/time.ts';
import { Books } from './books.ts';
import type { Deliver } from './events.ts';
import { openMailbox } from './mailbox.ts';
import { merchantApp } from './merchant.ts';
import { processorApp } from './processor.ts';
import { type Storefront, storefront } from './storefront/index.ts';

const DELIVERY_TIMEOUT_MS = 30_000;

export interface Sandbox {
  app: Hono;
  smtpUrl: string;
  storefront: Storefront;
  close(): Promise<unknown>;
}

export async function openSandbox(
  databaseUrl: string,
  apiUrl: string,
  clock?: Clock,
): Promise<Sandbox> {
  const http = new GuardedClient(addressPolicy(LOOPBACK_NETWORKS));
  const books = new Books(databaseUrl, clock);
  await books.open();

  const deliver: Deliver = async (processorId, event) => {
    const url = `${apiUrl}/v1/processors/${encodeURIComponent(processorId)}/events`;
    const reply = await http.send({ method: 'POST', url, ...event }, DELIVERY_TIMEOUT_MS);
    return 'status' in reply && !statusFault(reply);
  };

  const mailbox = await openMailbox();
  const shop = storefront(apiUrl);
  const app = new Hono()
    .route('/shop', shop.app)
    .route('/mail', mailbox.app)
    .route('/processor', processorApp(books, deliver))
    .route('/merchant', merchantApp());
  return {
    app,
    smtpUrl: mailbox.smtpUrl,
    storefront: shop,
    close: () => Promise.all([mailbox.close(), books.close(), http.close()]),
  };
}
