/** Placing an order, and changing one's mind about it. */
import { decimal } from '../amounts.ts';
import type { Refund } from '../answers.ts';
import { type Edit, priceOf, refundsOf } from '../story.ts';
import type { Scene } from './scene.ts';

/** Edits take what they cut off the pot. */
function bodyOf({ story, prices, customer }: Scene, cut: bigint): object {
  const { currency } = story;
  const lines = [
    { id: 'cup', name: 'Cup', quantity: 2, unitPrice: decimal(prices.cup, currency) },
    { id: 'pot', name: 'Pot', quantity: 1, unitPrice: decimal(prices.pot - cut, currency) },
  ];
  return { currency, customerId: customer.id, lines, tax: decimal(prices.tax, currency) };
}

export async function placeOrder(scene: Scene, fields: object = {}): Promise<void> {
  const { story, client } = scene;
  const body = { ...bodyOf(scene, 0n), ...fields };
  story.errands.push(
    await client.send({ method: 'PUT', path: `/v1/orders/${story.orderId}`, body }),
  );
}

export function lowerTotal(scene: Scene): Promise<void> {
  scene.operations.add('order.edit');
  return edit(scene, scene.random.amount(scene.prices.pot / 2n + 1n), true);
}

/** Without `refundExcess`, what was paid stays owed to the end of the run. */
export function cancelOrder(scene: Scene): Promise<void> {
  scene.operations.add('order.cancel');
  return edit(scene, null, scene.random.chance(65));
}

async function edit(scene: Scene, cut: Edit['cut'], refundExcess: boolean): Promise<void> {
  const { story, client } = scene;
  const { orderId } = story;
  const body = {
    ...bodyOf(scene, story.total - priceOf(story) + (cut ?? 0n)),
    state: cut === null ? 'canceled' : 'submitted',
    refundExcess,
  };
  const told = await client.send<{ id: string }>({
    method: 'PUT',
    path: `/v1/orders/${orderId}`,
    body,
  });
  const known = refundsOf(story).map(({ id }) => id);
  const listed = await client.follow<{ data: Refund[] }>(`/v1/refunds?orderId=${orderId}`);
  const made = (listed.outcome?.data ?? []).filter(
    ({ id, kind }) => kind === 'refund' && !known.includes(id),
  );
  const refunds = await Promise.all(
    made.map(({ id }) =>
      client.follow<Refund>(`/v1/refunds/${id}`, ({ state }) => state !== 'pending'),
    ),
  );
  story.edits.push({ ...told, cut, refundExcess, refunds });
}
