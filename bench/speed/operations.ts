import { setTimeout as sleep } from 'node:timers/promises';
import type { Operation } from './measure.ts';
import { CARD, endsAs, once, Shop } from './shop.ts';
import type { System } from './system.ts';

/** In the order in which they must run: the refunds and appeasements use what the cards paid. */
export async function operationsOn(system: System): Promise<Record<string, Operation>> {
  const patient = await Shop.open(system, await system.delayedSandbox(() => sleep(300)));
  const [shop, asked] = [await Shop.open(system), await Shop.open(system)];
  for (const [purpose, path] of Object.entries({ validation: 'approve', result: 'accept' }))
    await asked.api.call(`PUT /v1/endpoints/${purpose}`, {
      url: `${system.sandboxUrl}/merchant/${path}`,
    });
  const [toRefund, toAppease] = [[] as string[], [] as string[]];
  return {
    giftCard: {
      name: 'Gift card payment',
      async prepare() {
        const [orderId, gift] = [await shop.order(), await shop.giftCard('100')];
        return () => shop.pay(orderId, [gift]);
      },
    },
    card: {
      name: 'Card payment',
      async prepare() {
        const orderId = await shop.order();
        for (const list of [toRefund, toAppease]) list.push(orderId);
        return () => shop.pay(orderId, [CARD]);
      },
    },
    slowCard: {
      name: 'The same, with a processor that takes 300 ms, 64 at once',
      atOnce: 64,
      alone: 3,
      async prepare() {
        const orderId = await patient.order();
        return () => patient.pay(orderId, [CARD]);
      },
    },
    refund: {
      name: 'Refund to a card',
      async prepare() {
        const refund = { orderId: toRefund.pop(), amount: '5.00' };
        return () => endsAs('succeeded', shop.api.call('POST /v1/refunds', refund, once()));
      },
    },
    appeasement: {
      name: 'Appeasement to a card',
      async prepare() {
        const [orderId, asSupervisor] = [toAppease.pop(), await shop.asSupervisor()];
        const offer = await shop.api.call(
          'POST /ccagent/v1/appeasements/initiate',
          { orderId },
          asSupervisor,
        );
        const appeasementRefunds = [{ ...offer.appeasementRefunds[0], amount: 5 }];
        const appeasement = { orderId, reason: 'orderArrivedLate', appeasementRefunds };
        return () =>
          endsAs(
            'COMPLETE',
            shop.api.call('POST /ccagent/v1/appeasements/submit', appeasement, {
              ...asSupervisor,
              ...once(),
            }),
          );
      },
    },
    split: {
      name: 'Split payment, validated and notified',
      async prepare() {
        const [orderId, gift] = [await asked.order(), await asked.giftCard('30')];
        return () => asked.pay(orderId, [gift, CARD]);
      },
    },
  };
}
