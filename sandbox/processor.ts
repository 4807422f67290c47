import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { basicAuth } from 'hono/basic-auth';
import {
  ENDPOINTS,
  type Endpoint,
  MovementsRequest,
  type ServiceReply,
  ServiceRequest,
} from '../connectors/processors/external-payment-service/protocol.ts';
import { bankPage } from './bank-page.ts';
import { type Books, referenceOf, requestIdOf } from './books.ts';
import { CREDENTIALS } from './credentials.ts';
import { dashboardApp } from './dashboard/index.ts';
import { decide, GIFT_PREFIX, giftBalance, onHold, tokenOf } from './decide.ts';
import { type Deliver, Events } from './events.ts';
import { Faults } from './faults.ts';
import { listMovements, VOID_SUFFIX } from './movements.ts';
import { reportsApp } from './reports.ts';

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
  const code =
    type === 'generateGift' ? `${GIFT_PREFIX}${randomBytes(8).toString('hex')}` : request.token;
  const chainId =
    (type.endsWith('Gift')
      ? code
      : (authorizationRequestId ??
        (authorizationTransactionId && requestIdOf(authorizationTransactionId)))) ?? requestId;
  const chain = await books.chainOrRepeat(chainId, requestId);
  const repeated = chain.find((it) => it.requestId === requestId);
  if (repeated) return { reply: repeated.reply, drop: false };
  const card = code?.startsWith(GIFT_PREFIX) ? await books.ofGiftCard(code) : [];
  const decision = decide(type, request, chain, card);

  let reply: ServiceReply = { requestId, status: 'ACCEPT', transactionId: referenceOf(request) };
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
  const booked = {
    requestId,
    type,
    chain: chainId,
    request,
    reply,
    moved: decision === 'accept',
    details: {},
    createdAt: books.now(),
  };
  await books.save(booked);

  const rest = onHold([...chain, booked]);
  if (request.voidRest && booked.moved && rest > 0n) {
    await books.save({
      ...booked,
      requestId: `${requestId}${VOID_SUFFIX}`,
      type: 'reversal',
      request: { ...request, amount: String(rest) },
    });
  }
  return { reply, drop: tokenOf(request, chain) === 'tok_lost_reply' };
}

export function processorApp(books: Books, deliver: Deliver): Hono<{ Bindings: HttpBindings }> {
  const [events, faults] = [new Events(books, deliver), new Faults()];
  const app = new Hono<{ Bindings: HttpBindings }>()
    .route('/confirm', bankPage(books, events))
    .route('/dashboard', dashboardApp({ books, events, faults }))
    .route('/', reportsApp(books));

  const auth = basicAuth({ username: CREDENTIALS.user, password: CREDENTIALS.password });
  for (const type of Object.keys(ENDPOINTS) as Endpoint[]) {
    app.post(`/${type}`, auth, async ({ req, json, env }) => {
      const parsed = ServiceRequest.safeParse(await req.json().catch(() => null));
      if (!parsed.success) return json({ error: parsed.error.issues }, 400);
      const fault = faults.take(type, parsed.data);
      if (fault) return fault;
      if (type === 'authorization' && parsed.data.token === 'tok_slow') await sleep(SLOW_MS);
      const { reply, drop } = await books.exclusively(() => act(books, type, parsed.data, req.url));
      if (!drop) return json(reply);
      env.outgoing.destroy();
      return RESPONSE_ALREADY_SENT;
    });
  }
  app.post('/movements', auth, async ({ req, json }) => {
    const parsed = MovementsRequest.safeParse(await req.json().catch(() => null));
    if (!parsed.success) return json({ error: parsed.error.issues }, 400);
    if (!/^\d{1,18}$/.test(parsed.data.cursor ?? '0'))
      return json({ error: 'Unknown cursor.' }, 400);
    return faults.take('movements', parsed.data) ?? json(await listMovements(books, parsed.data));
  });
  return app;
}
