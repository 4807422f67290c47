import { expect } from 'vitest';
import { succeeded } from './client.ts';
import { dashboardOf } from './dashboard.ts';
import { line, openOrder } from './order-life.ts';

/** An order of 100, and the dashboard of the processor that takes its cards. */
export async function orderAtProcessor(stack, lines = [line('lamp', '100')]) {
  const order = await openOrder(stack, lines);
  const { shop, id } = order;
  const items = async () => (await shop.read('/v1/attention')).data;
  return {
    ...order,
    dashboard: dashboardOf(shop),
    items,
    /** Waits until all is booked that is on its way, and the order shows these figures. */
    standsAt: (figures) => expect.poll(order.read).toMatchObject({ reserved: '0.00', ...figures }),
    /** Waits for the books to show that this much has gone back. */
    booked: (amount) =>
      expect
        .poll(async () =>
          (await shop.read(`/v1/refunds?orderId=${id}`)).data.flatMap(({ parts }) => parts),
        )
        .toSatisfy((parts) =>
          parts.every(({ state }) => !['confirmed', 'reversing'].includes(state)),
        )
        .then(async () => expect((await order.read()).refunded).toBe(amount)),
    disputes: async () => (await shop.read(`/v1/disputes?orderId=${id}`)).data,
    sync: () => succeeded(shop.post(`/v1/processors/${shop.processorId}/sync`)),
    async appease(refundType, amount) {
      const paymentGroupId =
        refundType === 'storeCredit' ? (await order.read()).tenders[0].id : undefined;
      const appeasementRefunds = [{ refundType, amount, paymentGroupId }];
      return order.supervisor.post('appeasements/submit', { orderId: id, appeasementRefunds });
    },
    async settle(kind, details = {}) {
      const item = (await items()).find((it) => it.kind === kind);
      return succeeded(
        shop.post(`/v1/attention/${item.id}/settle`, { reason: 'Looked', ...details }),
      );
    },
  };
}

export const permutations = (list) =>
  list.length < 2
    ? [list]
    : list.flatMap((first, at) =>
        permutations(list.toSpliced(at, 1)).map((rest) => [first, ...rest]),
      );
