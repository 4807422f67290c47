/** An order in money, of which points pay a part. */
import { RATE } from '../amounts.ts';
import { capturedOf, cardOf, lastSeen } from '../story.ts';
import { refund, sendBackInSteps } from './giving-back.ts';
import { cancelOrder } from './ordering.ts';
import type { Scene } from './scene.ts';

/** At least four, and worth no more than half of the order. */
export function choosePoints({ story, random }: Scene): bigint {
  return 3n + random.amount((story.total * RATE.points) / RATE.minor / 2n - 3n);
}

export async function giveBackWithPoints(scene: Scene): Promise<void> {
  const { story, random } = scene;
  const [card, tenders] = [cardOf(story), lastSeen(story)?.tenders ?? []];
  if (!card) return;
  const first = random.weighted({ none: 1, named: 2, spilling: 1 });
  if (first === 'named') {
    const tender = random.pick(tenders);
    await refund(scene, random.amount(capturedOf(tender) / 2n), { tender });
  }
  if (first === 'spilling') {
    // Beyond the card by more than one point's worth, and by less than all of them.
    const point = RATE.minor / RATE.points;
    await refund(scene, capturedOf(card) + point + random.amount((story.points - 2n) * point));
  }
  await (random.chance(70) ? sendBackInSteps(scene) : cancelOrder(scene));
}
