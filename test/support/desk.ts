import { succeeded } from './client.ts';
import { card, unique } from './shop.ts';

export const external = (amount, details = {}) => ({
  refundType: 'externalRefund',
  amount,
  ...details,
});
export const ENGLISH = { 'x-ccasset-language': 'en' };

/** A shop with a paid order, and its staff logged in. */
export async function openDesk(
  stack,
  { total = '100', tenders = () => [card()], order = {} } = {},
) {
  const shop = await stack.shop();
  const customerId = await shop.customer({ firstName: 'Sample', lastName: 'Customer' });
  const { orderId, tenderIds } = await shop.paidOrder(total, await tenders(shop, customerId), {
    customerId,
    ...order,
  });
  const [agent, supervisor, admin] = await Promise.all(
    ['agent', 'supervisor', 'admin'].map((role) => shop.staff(role)),
  );
  return {
    shop,
    customerId,
    orderId,
    tenderIds,
    agent,
    supervisor,
    admin,
    toCard: (amount, details = {}) => ({
      refundType: 'creditCard',
      paymentGroupId: tenderIds.at(-1),
      amount,
      ...details,
    }),
    submit: (appeasementRefunds, details = {}) =>
      supervisor.post('appeasements/submit', { orderId, appeasementRefunds, ...details }),
    draft: (appeasementRefunds, details = {}) =>
      succeeded(agent.post('appeasements', { orderId, appeasementRefunds, ...details })),
    import: (state, appeasementRefunds, details = {}) =>
      admin.post('appeasements', { orderId, state, appeasementRefunds, ...details }),
    left: () => shop.refundable(orderId),
    async colleague(role = 'supervisor') {
      const user = { username: unique('colleague'), password: 'a long enough password', role };
      const { id } = await succeeded(admin.post('users', user));
      return { id, ...user, ...(await shop.loginAs(user)) };
    },
  };
}

/** An appeasement's state, and then those of its refunds. */
export const states = ({ state, appeasementRefunds }) =>
  [state, ...appeasementRefunds.map((line) => line.state)].join(' ');
