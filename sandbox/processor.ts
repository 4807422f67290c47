import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { basicAuth } from 'hono/basic-auth';
import {
  ENDPOINTS,
  type Endpoint,
  type ServiceReply,
  ServiceRequest,
} from '../connectors/processors/external-payment-service/protocol.ts';
import { bankPage, type SendEvent } from './bank-page.ts';
import { amountOf, type Books } from './books.ts';
import { CREDENTIALS } from './credentials.ts';
import { decide, GIFT_PREFIX, giftBalance, tokenOf } from './decide.ts';

/** Longer than an API call waits, and shorter than the processor's time-out. */
const SLOW_MS = 6000;

/** Acts on a request, once. `drop` says that this reply is to be lost. */
async function act(
  books: Books,
  type: Endpoint,
  request: ServiceRequest,
  url: string,
): Promise<{ reply: ServiceReply; drop: boolean }> {
  const { requestId, authorizationRequestId, authorizationTransactionId } = request;
  const [repeated] = await books.find({ requestId });
  if (repeated) return { reply: repeated.reply, drop: false };
  const code =
    type === 'generateGift' ? `${GIFT_PREFIX}${randomBytes(8).toString('hex')}` : request.token;
  const chainId =
    (type.endsWith('Gift')
      ? code
      : (authorizationRequestId ?? authorizationTransactionId?.replace(/^sbx_/, ''))) ?? requestId;
  const chain = await books.find({ chain: chainId });
  const card = code?.startsWith(GIFT_PREFIX) ? await books.ofGiftCard(code) : [];
  const decision = decide(type, request, chain, card);

  let reply: ServiceReply = { requestId, status: 'ACCEPT', transactionId: `sbx_${requestId}` };
  if (type === 'generateGift' || type === 'getToken') reply.token = code ?? undefined;
  if (type === 'balanceInquiry') reply.balance = String(giftBalance(card));
  if (decision === 'redirect')
    reply = {
      requestId,
      status: 'PENDING',
      redirectUrl: new URL(`confirm/${requestId}`, url).href,
    };
  if (typeof decision === 'object')
    reply = { requestId, status: 'REJECT', reasonCode: decision.reject };
  const booked = { requestId, type, chain: chainId, request, reply, moved: decision === 'accept' };
  await books.save(booked);

  const rest = [...chain, booked].reduce(
    (left, it) =>
      left +
      (it.moved && it.type !== 'return'
        ? BigInt(it.request.amount) * (it.type === 'authorization' ? 1n : -1n)
        : 0n),
    0n,
  );
  if (request.voidRest && booked.moved && rest > 0n) {
    await books.save({
      ...booked,
      requestId: `${requestId}-void`,
      type: 'reversal',
      request: { ...request, amount: String(rest) },
    });
  }
  return { reply, drop: tokenOf(request, chain) === 'tok_lost_reply' };
}

export function processorApp(books: Books, sendEvent: SendEvent): Hono<{ Bindings: HttpBindings }> {
  const app = new Hono<{ Bindings: HttpBindings }>().route('/confirm', bankPage(books, sendEvent));

  app.get('/operations', async ({ req, json }) => {
    const booked = await books.find({ moved: true, orderId: req.query('orderId') });
    const data = booked.map(({ type, requestId, request }) => ({
      type,
      orderId: request.orderId ?? null,
      amount: amountOf(request).toString(),
      amountMinor: request.amount,
      currency: request.currency,
      requestId,
      subsequentAuthReason: request.subsequentAuthReason,
    }));
    return json({ data });
  });

  app.get('/settlement.csv', async ({ req, body }) => {
    const rows = (await books.find({ moved: true }))
      .filter(
        ({ type, request }) =>
          ['deposit', 'return'].includes(type) && request.processorId === req.query('processorId'),
      )
      .map(
        ({ type, requestId, request }) =>
          `sbx_${requestId},${type},${amountOf(request)},${request.currency}\n`,
      );
    return body(`reference,type,amount,currency\n${rows.join('')}`, 200, {
      'content-type': 'text/csv',
    });
  });

  const auth = basicAuth({ username: CREDENTIALS.user, password: CREDENTIALS.password });
  for (const type of Object.keys(ENDPOINTS) as Endpoint[]) {
    app.post(`/${type}`, auth, async ({ req, json, env }) => {
      const parsed = ServiceRequest.safeParse(await req.json().catch(() => null));
      if (!parsed.success) return json({ error: parsed.error.issues }, 400);
      if (type === 'authorization' && parsed.data.token === 'tok_slow') await sleep(SLOW_MS);
      const { reply, drop } = await books.exclusively(() => act(books, type, parsed.data, req.url));
      if (!drop) return json(reply);
      env.outgoing.destroy();
      return RESPONSE_ALREADY_SENT;
    });
  }
  return app;
}
