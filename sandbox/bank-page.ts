/** The sandbox processor's own page, where a customer gives a card or confirms a payment. */
import { Hono } from 'hono';
import { html } from 'hono/html';
import type { ServiceReply } from '../connectors/processors/external-payment-service/protocol.ts';
import { amountOf, type Booked, type Books, referenceOf } from './books.ts';
import type { Events } from './events.ts';

export function bankPage(books: Books, events: Events): Hono {
  return new Hono()
    .get('/:requestId', async (context) => {
      const [booked] = await books.find({ requestId: context.req.param('requestId') });
      return booked ? context.html(page(booked)) : context.notFound();
    })
    .post('/:requestId', async (context) => {
      const approved = (await context.req.parseBody()).answer === 'approve';
      const booked = await books.exclusively(() =>
        answer(books, context.req.param('requestId'), approved),
      );
      if (!booked) return context.notFound();
      const { returnUrl } = booked.request;
      await events.send(await events.keep(booked, booked.reply));
      return returnUrl ? context.redirect(returnUrl, 303) : context.html(page(booked));
    });
}

async function answer(
  books: Books,
  requestId: string,
  approved: boolean,
): Promise<Booked | undefined> {
  const chain = await books.find({ chain: requestId });
  const waiting = chain.find((booked) => booked.requestId === requestId);
  if (waiting?.reply.status !== 'PENDING') return waiting;
  const accepted = approved && !chain.some(({ type }) => type === 'reversal');
  const reply: ServiceReply = accepted
    ? {
        requestId,
        status: 'ACCEPT',
        transactionId: referenceOf(waiting),
        token: waiting.request.token ?? 'tok_ok',
      }
    : { requestId, status: 'REJECT', reasonCode: 'DECLINED' };
  const decided = { ...waiting, reply, moved: accepted && waiting.type === 'authorization' };
  await books.save(decided);
  return decided;
}

function page({ request, reply }: Booked): ReturnType<typeof html> {
  const [yes, no] =
    request.flow === 'receiver'
      ? ['The money has arrived', 'The transfer failed']
      : ['Approve', 'Decline'];
  const question = html`<form method="post">
    <button name="answer" value="approve">${yes}</button>
    <button name="answer" value="decline">${no}</button>
  </form>`;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sandbox bank</title>
<style>
  main { font: 18px/1.5 system-ui, sans-serif; max-width: 24rem; margin: 4rem auto; padding: 0 1rem }
  button { font: inherit; padding: .6rem 1.2rem; margin: 0 .5rem .5rem 0 }
</style>
<main>
  <h1>Sandbox bank</h1>
  <p>This page stands in for a processor's own. No real money moves.</p>
  <p><strong>${amountOf(request).describe()}</strong> ${request.orderId && `for order ${request.orderId}`}</p>
  ${reply.status === 'PENDING' ? question : html`<p>${reply.status === 'ACCEPT' ? 'Approved' : 'Declined'}.</p>`}
</main>
</html>`;
}
