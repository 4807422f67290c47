import { Hono } from 'hono';
import { addressPolicy, LOOPBACK_NETWORKS } from '../connectors/http/address-policy.ts';
import { GuardedClient } from '../connectors/http/guarded-client.ts';
import { signatureHeaders } from '../connectors/http/standard-webhooks.ts';
import type { ServiceReply } from '../connectors/processors/external-payment-service/protocol.ts';
import { Books } from './books.ts';
import { CREDENTIALS } from './credentials.ts';
import { openMailbox } from './mailbox.ts';
import { merchantApp } from './merchant.ts';
import { processorApp } from './processor.ts';
import { type Storefront, storefront } from './storefront/index.ts';

export interface Sandbox {
  app: Hono;
  smtpUrl: string;
  storefront: Storefront;
  close(): Promise<unknown>;
}

export async function openSandbox(databaseUrl: string, apiUrl: string): Promise<Sandbox> {
  const http = new GuardedClient(addressPolicy(LOOPBACK_NETWORKS));
  const books = new Books(databaseUrl);
  await books.open();

  async function sendEvent(processorId: string, reply: ServiceReply): Promise<void> {
    const body = JSON.stringify(reply);
    const headers = signatureHeaders(CREDENTIALS.eventSecret, reply.requestId, new Date(), body);
    const url = `${apiUrl}/v1/processors/${encodeURIComponent(processorId)}/events`;
    await http.send({ method: 'POST', url, headers, body }, 5000);
  }

  const mailbox = await openMailbox();
  const shop = storefront(apiUrl);
  const app = new Hono()
    .route('/shop', shop.app)
    .route('/mail', mailbox.app)
    .route('/processor', processorApp(books, sendEvent))
    .route('/merchant', merchantApp());
  return {
    app,
    smtpUrl: mailbox.smtpUrl,
    storefront: shop,
    close: () => Promise.all([mailbox.close(), books.close(), http.close()]),
  };
}
