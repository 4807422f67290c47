import { setTimeout as sleep } from 'node:timers/promises';
import type { HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { basicAuth } from 'hono/basic-auth';
import { html } from 'hono/html';
import {
  ENDPOINTS,
  type ServiceReply,
  ServiceRequest,
} from '../connectors/processors/external-payment-service/protocol.ts';
import { Money } from '../core/money.ts';
import type { Booked, Books } from './books.ts';
import { CREDENTIALS } from './credentials.ts';
import { type Decision, decide, tokenOf } from './decide.ts';

/** Longer than an API call waits, and shorter than the processor's time-out. */
const SLOW_MS = 6000;

export interface ProcessorOptions {
  books: Books;
  /** Reports an outcome that came about after the reply. */
  sendEvent(processorId: string, reply: ServiceReply): Promise<void>;
}

function amountOf({ amount, currency, currencyDigits }: ServiceRequest): Money {
  return Money.fromMinor(amount, { code: currency, digits: currencyDigits });
}

function replyTo(requestId: string, decision: Decision, redirectUrl: string): ServiceReply {
  if (decision === 'redirect') return { requestId, status: 'PENDING', redirectUrl };
  if (typeof decision === 'object')
    return { requestId, status: 'REJECT', reasonCode: decision.reject };
  return { requestId, status: 'ACCEPT', transactionId: `sbx_${requestId}` };
}

export function processorApp({
  books,
  sendEvent,
}: ProcessorOptions): Hono<{ Bindings: HttpBindings }> {
  const app = new Hono<{ Bindings: HttpBindings }>();

  app.get('/operations', async ({ req, json }) => {
    const booked = await books.find({ moved: true, orderId: req.query('orderId') });
    const data = booked.map(({ type, requestId, request }) => ({
      type,
      orderId: request.orderId,
      amount: amountOf(request).toString(),
      amountMinor: request.amount,
      currency: request.currency,
      requestId,
    }));
    return json({ data });
  });

  const auth = basicAuth({ username: CREDENTIALS.user, password: CREDENTIALS.password });
  for (const type of Object.values(ENDPOINTS)) {
    app.post(`/${type}`, auth, async ({ req, json, env }) => {
      const parsed = ServiceRequest.safeParse(await req.json().catch(() => null));
      if (!parsed.success) return json({ error: parsed.error.issues }, 400);
      const request = parsed.data;
      const { requestId } = request;
      if (request.token === 'tok_slow') await sleep(SLOW_MS);
      const chainId =
        request.authorizationRequestId ??
        request.authorizationTransactionId?.replace(/^sbx_/, '') ??
        requestId;
      const { reply, drop } = await books.exclusively(async () => {
        const chain = await books.find({ chain: chainId });
        const repeated = chain.find((booked) => booked.requestId === requestId);
        if (repeated) return { reply: repeated.reply, drop: false };
        const decision = decide(type, request, chain);
        const reply = replyTo(requestId, decision, new URL(`confirm/${requestId}`, req.url).href);
        await books.save({
          requestId,
          type,
          chain: chainId,
          request,
          reply,
          moved: decision === 'accept',
        });
        return { reply, drop: tokenOf(request, chain) === 'tok_lost_reply' };
      });
      if (!drop) return json(reply);
      env.outgoing.destroy();
      return RESPONSE_ALREADY_SENT;
    });
  }

  app.get('/confirm/:requestId', async (context) => {
    const [booked] = await books.find({ requestId: context.req.param('requestId') });
    return booked ? context.html(confirmationPage(booked)) : context.notFound();
  });

  app.post('/confirm/:requestId', async (context) => {
    const requestId = context.req.param('requestId');
    const approved = (await context.req.parseBody()).answer === 'approve';
    const booked = await books.exclusively(async () => {
      const chain = await books.find({ chain: requestId });
      const waiting = chain.find((candidate) => candidate.requestId === requestId);
      if (waiting?.reply.status !== 'PENDING') return waiting;
      const moved = approved && !chain.some(({ type }) => type === 'reversal');
      const decided = {
        ...waiting,
        moved,
        reply: replyTo(requestId, moved ? 'accept' : { reject: 'DECLINED' }, ''),
      };
      await books.save(decided);
      return decided;
    });
    if (!booked) return context.notFound();
    await sendEvent(booked.request.processorId, booked.reply);
    return context.html(confirmationPage(booked));
  });

  return app;
}

function confirmationPage({ request, reply }: Booked): ReturnType<typeof html> {
  const question = html`<form method="post">
    <button name="answer" value="approve">Approve</button>
    <button name="answer" value="decline">Decline</button>
  </form>`;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sandbox bank</title>
<main style="font: 18px system-ui; max-width: 24rem; margin: 4rem auto">
  <h1>Sandbox bank</h1>
  <p>${amountOf(request).describe()} for order ${request.orderId}</p>
  ${reply.status === 'PENDING' ? question : html`<p>${reply.status === 'ACCEPT' ? 'Approved' : 'Declined'}.</p>`}
</main>
</html>`;
}
