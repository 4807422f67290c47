import { Hono } from 'hono';
import type { GuardedClient } from '../connectors/http/guarded-client.ts';
import { signatureHeaders } from '../connectors/http/standard-webhooks.ts';
import type { ServiceReply } from '../connectors/processors/external-payment-service/protocol.ts';
import { Books } from './books.ts';
import { CREDENTIALS } from './credentials.ts';
import { merchantApp } from './merchant.ts';
import { processorApp } from './processor.ts';

export interface Sandbox {
  app: Hono;
  close(): Promise<void>;
}

export async function openSandbox(
  databaseUrl: string,
  apiUrl: string,
  http: GuardedClient,
): Promise<Sandbox> {
  const books = new Books(databaseUrl);
  await books.open();

  async function sendEvent(processorId: string, reply: ServiceReply): Promise<void> {
    const body = JSON.stringify(reply);
    const headers = signatureHeaders(CREDENTIALS.eventSecret, reply.requestId, new Date(), body);
    const url = `${apiUrl}/v1/processors/${encodeURIComponent(processorId)}/events`;
    await http.send({ method: 'POST', url, headers, body }, 5000);
  }

  const app = new Hono()
    .route('/processor', processorApp({ books, sendEvent }))
    .route('/merchant', merchantApp());
  return { app, close: () => books.close() };
}
