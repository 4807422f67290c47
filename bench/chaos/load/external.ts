/** An order that was paid elsewhere, whose refunds the shop's own system pays or gives up. */
import { setTimeout as sleep } from 'node:timers/promises';
import { decimal } from '../amounts.ts';
import type { Refund } from '../answers.ts';
import { placeOrder } from './ordering.ts';
import type { Scene } from './scene.ts';

export async function importAndRefund(scene: Scene): Promise<void> {
  const { story, client, random, operations } = scene;
  const { currency, total } = story;
  const cash = random.amount(total / 2n);
  story.imported = Object.entries({ cash, invoice: total - cash }).map(([type, amount]) => ({
    id: type,
    type,
    accountId: null,
    processorId: null,
    currency,
    captured: decimal(amount, currency),
  }));
  operations.add('order.import');
  const tenders = story.imported.map(({ id, type, captured }) => ({ id, type, amount: captured }));
  await placeOrder(scene, { tenders });
  // The second may be more than is left.
  for (let count = 0; count < 2 && !client.gaveUp; count += 1)
    await refundExternally(scene, random.amount((total * 2n) / 3n));
}

async function refundExternally(scene: Scene, amount: bigint): Promise<void> {
  const { story, client, random, operations } = scene;
  operations.add('refund.external');
  const body = { orderId: story.orderId, amount: decimal(amount, story.currency) };
  const told = await client.send<Refund>({ path: '/v1/refunds', body, takesAccepted: true });
  if (!told.outcome) return void story.refunds.push({ ...told, amount });

  const { id, parts } = told.outcome;
  await scene.wait('externalRefund', id);
  await sleep(random.below(1000));
  const reported = random.chance(75) ? 'complete' : 'cancel';
  const reports = parts.map((part) =>
    client.send<Refund>({ path: `/v1/refunds/${id}/parts/${part.id}/${reported}`, body: {} }),
  );
  story.errands.push(told, ...(await Promise.all(reports)));
  const ended = await client.follow<Refund>(
    `/v1/refunds/${id}`,
    ({ state }) => state !== 'pending',
  );
  story.refunds.push({ ...ended, amount, reported });
}
