/** What a payment or a payout may wait for: the merchant's postponed verdict, or the customer at their bank. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Payment, Transaction } from '../answers.ts';
import type { Told } from '../story.ts';
import type { Scene } from './scene.ts';

/** Does what an unfinished answer calls for. `comeBack` is the shopper's way back from the bank, if they have one. */
export async function attend(
  scene: Scene,
  { id, state, validationId, actionUrl }: Transaction,
  comeBack?: () => Promise<unknown>,
): Promise<void> {
  if (state === 'validating' && validationId && scene.merchant.postponed.has(validationId))
    await giveVerdict(scene, id, validationId);
  if (state !== 'requiresAction' || !actionUrl) return;
  if (!scene.story.atTheBank[id]) await visitBank(scene, id, actionUrl, comeBack !== undefined);
  await comeBack?.();
}

/** Reads a payment until it has ended. */
export function followPayment(
  scene: Scene,
  id: string,
  comeBack?: () => Promise<unknown>,
): Promise<Told<Payment>> {
  return scene.client.send<Payment>({
    method: 'GET',
    path: `/v1/payments/${id}`,
    done: ({ state }) => ['captured', 'failed', 'canceled'].includes(state),
    meanwhile: (payment) => attend(scene, payment, comeBack),
  });
}

async function giveVerdict(scene: Scene, subjectId: string, validationId: string): Promise<void> {
  const { story, client, merchant, operations } = scene;
  const path = `/v1/validations/${validationId}`;
  if (story.errands.some(({ request }) => request.endsWith(path))) return;
  await scene.wait('verdict', subjectId);
  operations.add('verdict');
  const body = { approved: !merchant.refuses.has(story.orderId) };
  story.errands.push(await client.send({ path, body }));
}

async function visitBank(scene: Scene, id: string, url: string, comesBack: boolean): Promise<void> {
  const { story, shop, dashboard, random, operations } = scene;
  await scene.wait('bank', id);
  operations.add('redirect');
  const notice = await dashboard.confirm(story, id, url, random.chance(75) ? 'approve' : 'decline');
  // Without the event or the shopper, the processor is next asked in minutes.
  const fate = random.weighted({ prompt: 4, repeated: 2, late: 2, lost: comesBack ? 4 : 0 });
  if (fate !== 'prompt') dashboard.faults.add(fate);
  if (fate === 'late') await sleep(random.below(2000));
  const deliver = (): Promise<void> => dashboard.deliver(shop.processorId, notice);
  if (fate !== 'lost') await Promise.all([deliver(), fate === 'repeated' && deliver()]);
}
