/** The rest of a manual payment. A story always ends it, so that any hold found afterwards was left behind. */
import { decimal, sum } from '../amounts.ts';
import type { Payment } from '../answers.ts';
import { lastSeen, priceOf } from '../story.ts';
import { meddleWithHold } from './outside.ts';
import type { Scene } from './scene.ts';

export function isAuthorized({ story, client }: Scene): boolean {
  return lastSeen(story)?.state === 'authorized' && !client.gaveUp;
}

/** Up to two captures, which leave something. */
export async function captureSome(scene: Scene): Promise<void> {
  const { random } = scene;
  for (let steps = random.below(3); steps > 0 && isAuthorized(scene); steps -= 1)
    await capture(scene, random.amount(leftOf(scene) / 2n), { final: false });
}

export async function endPayment(scene: Scene): Promise<void> {
  if (!isAuthorized(scene)) return;
  const { story, random } = scene;
  const left = leftOf(scene);
  // With no amount, so that the product has to stop at the new price by itself.
  if (story.edits.length > 0) return capture(scene, left, { final: true, amount: undefined });
  const ending = random.weighted({ rest: 6, part: 2, cancel: 2 });
  const isOneSoundCard = lastSeen(story)?.tenders.length === 1 && story.tokens[0] === 'tok_ok';
  if (isOneSoundCard && random.chance(75))
    return meddleWithHold(scene, left, () =>
      ending === 'rest' ? captureRest(scene) : cancel(scene),
    );
  if (ending === 'cancel') return cancel(scene);
  return capture(scene, ending === 'rest' ? left : random.amount(left), { final: true });
}

function leftOf({ story }: Scene): bigint {
  return priceOf(story) - sum(story.captures, ({ amount }) => amount);
}

function pathOf({ story }: Scene, action: string): string {
  return `/v1/payments/${lastSeen(story)?.id}/${action}`;
}

async function capture(scene: Scene, amount: bigint, fields: object): Promise<void> {
  const { story, client, operations } = scene;
  operations.add('capture');
  const body = { amount: decimal(amount, story.currency), ...fields };
  const told = await client.send<Payment>({ path: pathOf(scene, 'captures'), body });
  story.captures.push({ ...told, amount });
}

async function captureRest(scene: Scene): Promise<void> {
  const { story, client, operations } = scene;
  operations.add('capture');
  const afterEvent = story.outside.some(({ heard }) => heard.length > 0);
  const told = await client.send<Payment>({ path: pathOf(scene, 'captures'), body: {} });
  story.lastCapture = { ...told, afterEvent };
}

async function cancel(scene: Scene): Promise<void> {
  scene.operations.add('cancel');
  scene.story.cancel = await scene.client.send<Payment>({
    path: pathOf(scene, 'cancel'),
    body: {},
  });
}
