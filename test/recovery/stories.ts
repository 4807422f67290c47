import { succeeded } from '../support/client.ts';
import { line } from '../support/order-life.ts';
import { card, from } from '../support/shop.ts';

/**
 * What clients do to one order of 100, step by step. Each step can be sent again under its key, as a
 * client would after a restore. `atProcessor` and `here` are what must be true in the end, whenever the backup was made.
 */
export const STORIES = {
  'two refunds, of which the second takes all that is left': {
    steps: [pay(), refund('30'), refund('70')],
    atProcessor: ['authorization 100.00', 'deposit 100.00', 'return 30.00', 'return 70.00'],
    here: { paid: '100.00', refunded: '100.00', gift: '30.00' },
  },
  'a refund that spills over to a gift card': {
    steps: [pay(({ gift }) => [from(gift), card()]), refund('80')],
    atProcessor: ['authorization 70.00', 'deposit 70.00', 'return 70.00'],
    here: { paid: '100.00', refunded: '80.00', gift: '10.00' },
  },
  'two captures of one amount, the first partly from a gift card': {
    steps: [pay(({ gift }) => [from(gift), card()], 'manual'), capture('40'), capture('40', true)],
    atProcessor: ['authorization 70.00', 'deposit 10.00', 'deposit 40.00', 'reversal 20.00'],
    here: { paid: '80.00', refunded: '0.00', gift: '0.00' },
  },
  'a return of one line': {
    steps: [
      pay(),
      async (life, key) => {
        const returnItems = [{ commerceItemId: 'lamp', quantityToReturn: 1 }];
        const request = { orderId: life.orderId, returnItems };
        life.returnId = (await succeeded(life.agent.post('returnRequests', request, key))).id;
      },
      ({ agent, returnId }, key) =>
        succeeded(agent.put(`returnRequests/${returnId}`, { op: 'initiateRefund' }, key)),
    ],
    atProcessor: ['authorization 100.00', 'deposit 100.00', 'return 30.00'],
    here: { paid: '100.00', refunded: '30.00', gift: '30.00' },
  },
  'an appeasement': {
    steps: [
      pay(),
      ({ agent, orderId, payment }, key) => {
        const appeasementRefunds = [
          { refundType: 'creditCard', paymentGroupId: payment.tenders[0].id, amount: 60 },
        ];
        return succeeded(agent.post('appeasements/submit', { orderId, appeasementRefunds }, key));
      },
    ],
    atProcessor: ['authorization 100.00', 'deposit 100.00', 'return 60.00'],
    here: { paid: '100.00', refunded: '60.00', gift: '30.00' },
  },
  'a line that is dropped and refunded': {
    steps: [
      pay(),
      ({ shop, orderId, body }) =>
        succeeded(
          shop.put(`/v1/orders/${orderId}`, {
            ...body,
            lines: body.lines.slice(0, 1),
            refundExcess: true,
          }),
        ),
    ],
    atProcessor: ['authorization 100.00', 'deposit 100.00', 'return 30.00'],
    here: { paid: '100.00', refunded: '30.00', gift: '30.00' },
  },
};

/** The next step needs this one's outcome, and a busy worker makes the API answer 202 first. */
async function outcomeOf(send) {
  const answer = await send();
  return answer.status === 202 ? outcomeOf(send) : succeeded(answer);
}

function pay(tendersOf = () => [card()], capture = 'automatic') {
  return async (life, key) => {
    const request = { orderId: life.orderId, tenders: tendersOf(life), capture };
    life.payment = await outcomeOf(() => life.shop.post('/v1/payments', request, key));
  };
}

function capture(amount, final = false) {
  return ({ shop, payment }, key) =>
    outcomeOf(() => shop.post(`/v1/payments/${payment.id}/captures`, { amount, final }, key));
}

function refund(amount) {
  return ({ shop, orderId }, key) => succeeded(shop.post('/v1/refunds', { orderId, amount }, key));
}

/** One order that lives a story. */
export async function begin(shop, agent, name) {
  const body = {
    currency: 'USD',
    customerId: await shop.customer(),
    lines: [line('desk', '70'), line('lamp', '30')],
  };
  const orderId = await shop.order('100', body);
  const life = { shop, agent, body, orderId, gift: await shop.account('giftCard', '30') };
  const { steps, atProcessor, here } = STORIES[name];
  return {
    orderId,
    async take(first, end = steps.length) {
      for (let at = first; at < end; at += 1)
        await steps[at](life, { 'idempotency-key': `${orderId}-${at}` });
    },
    async see() {
      const { paid, refunded } = await shop.read(`/v1/orders/${orderId}`);
      const gift = (await shop.funds(life.gift)).available;
      return { atProcessor: await shop.processorBooks(orderId), here: { paid, refunded, gift } };
    },
    expected: { atProcessor, here },
  };
}
