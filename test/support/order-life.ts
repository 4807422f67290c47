import { succeeded } from './client.ts';
import { card, unique } from './shop.ts';

export const line = (id, unitPrice, details = {}) => ({
  id,
  name: id,
  quantity: 1,
  unitPrice,
  ...details,
});

/** A shop with one order, and short ways to do to it what shops and their staff do. */
export async function openOrder(stack, lines, details = {}) {
  const shop = await stack.shop();
  const [id, customerId, supervisor] = [
    unique('o'),
    await shop.customer(),
    await shop.staff('supervisor'),
  ];
  const body = { currency: 'USD', customerId, lines, ...details };
  const edit = (changes) => shop.put(`/v1/orders/${id}`, { ...body, ...changes });
  await succeeded(edit({}));
  const updateReturn = (returnId, update) => supervisor.put(`returnRequests/${returnId}`, update);
  async function receive(quantities) {
    const returnItems = Object.entries(quantities).map(([commerceItemId, quantityToReturn]) => ({
      commerceItemId,
      quantityToReturn,
    }));
    const created = await succeeded(
      supervisor.post('returnRequests', { orderId: id, returnItems }),
    );
    await succeeded(updateReturn(created.id, { op: 'receiveReturns' }));
    return created.id;
  }
  return {
    id,
    shop,
    customerId,
    supervisor,
    edit,
    receive,
    updateReturn,
    pay: (tenders = [card()], terms = {}) => shop.pay(id, tenders, terms),
    refund: (amount, terms) => succeeded(shop.refund(id, amount, terms)),
    read: () => shop.read(`/v1/orders/${id}`),
    readReturn: (returnId) => supervisor.read(`returnRequests/${returnId}`),
    takeBack: async (quantities, update = {}) =>
      succeeded(updateReturn(await receive(quantities), { op: 'initiateRefund', ...update })),
    /** What the processor says that it has paid back to the card. */
    paidBack: async () =>
      (await shop.processorBooks(id))
        .filter((entry) => entry.startsWith('return '))
        .map((entry) => entry.split(' ')[1]),
    breakdowns: async () =>
      (await shop.read(`/v1/refunds?orderId=${id}`)).data
        .toSorted((a, b) => a.createdAt.localeCompare(b.createdAt))
        .map(({ breakdown }) => Object.values(breakdown).join(' ')),
    debts: async () =>
      (await shop.read(`/v1/attention?orderId=${id}`)).data.filter(
        ({ kind }) => kind === 'moneyOwed',
      ),
  };
}
