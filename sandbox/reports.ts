import { Hono } from 'hono';
import { amountOf, type Booked, type Books, referenceOf } from './books.ts';

/** Money that went out and came back has two rows, as on a statement. */
function settledAs({ type, moved, details }: Booked): string[] {
  if (details.failureCode) return ['return', 'refund_failure'];
  if (details.dispute?.state === 'won') return ['chargeback', 'chargeback_reversal'];
  return moved && ['deposit', 'return', 'chargeback'].includes(type) ? [type] : [];
}

export function reportsApp(books: Books): Hono {
  return new Hono()
    .get('/operations', async ({ req, json }) => {
      const booked = await books.find({ moved: true, orderId: req.query('orderId') });
      const data = booked.map(({ type, requestId, request, details }) => ({
        type,
        orderId: request.orderId ?? null,
        amount: amountOf(request).toString(),
        amountMinor: request.amount,
        currency: request.currency,
        requestId,
        subsequentAuthReason: request.subsequentAuthReason,
        outside: details.outside,
      }));
      return json({ data });
    })
    .get('/settlement.csv', async ({ req, body }) => {
      const rows = (await books.find({}))
        .filter(({ request }) => request.processorId === req.query('processorId'))
        .flatMap((booked) => {
          const { request, chain } = booked;
          const rest = [amountOf(request), request.currency, referenceOf({ requestId: chain })];
          return settledAs(booked).map((type) => `${referenceOf(booked)},${type},${rest.join()}\n`);
        });
      return body(`reference,type,amount,currency,payment_reference\n${rows.join('')}`, 200, {
        'content-type': 'text/csv',
      });
    });
}
