/** The courses that a story can take. */
import { capturedOf, cardOf, holdChange, lastSeen, refundsOf } from '../story.ts';
import { captureSome, endPayment, isAuthorized } from './capturing.ts';
import { checkOut } from './checkout.ts';
import { importAndRefund } from './external.ts';
import { giveBack } from './giving-back.ts';
import { cancelOrder, lowerTotal, placeOrder } from './ordering.ts';
import { chargeBack, meddleWithCharge } from './outside.ts';
import { pay } from './paying.ts';
import { cashOut } from './payouts.ts';
import { payByPlan } from './plans.ts';
import { choosePoints, giveBackWithPoints } from './points.ts';
import type { Scene } from './scene.ts';
import { followPayment } from './waiting.ts';

function isPaid({ story, client }: Scene): boolean {
  return lastSeen(story)?.state === 'captured' && !client.gaveUp;
}

async function orderAndPay(scene: Scene): Promise<void> {
  await placeOrder(scene);
  await pay(scene);
}

async function afterPaying(scene: Scene): Promise<void> {
  const { story, random } = scene;
  if (!isPaid(scene) || holdChange(story)) return;
  const card = cardOf(story);
  if (story.points > 0n) await giveBackWithPoints(scene);
  else if (card && capturedOf(card) > 0n && random.chance(35)) await meddleWithCharge(scene, card);
  else await giveBack(scene);
}

export const PLOTS = {
  async automatic(scene) {
    await orderAndPay(scene);
    await afterPaying(scene);
  },

  async manual(scene) {
    scene.story.manual = true;
    await orderAndPay(scene);
    await captureSome(scene);
    if (isAuthorized(scene)) await scene.wait('capture', lastSeen(scene.story)?.id ?? '');
    await endPayment(scene);
    await afterPaying(scene);
  },

  async points(scene) {
    scene.story.points = choosePoints(scene);
    await orderAndPay(scene);
    await afterPaying(scene);
  },

  async edited(scene) {
    scene.story.manual = scene.random.chance(40);
    await orderAndPay(scene);
    if (!isAuthorized(scene) && !isPaid(scene)) return;
    await lowerTotal(scene);
    await captureSome(scene);
    await endPayment(scene);
    // What a failed refund leaves owed stays so to the end of the run.
    if (isPaid(scene) && refundsOf(scene.story).every(({ state }) => state === 'succeeded'))
      await giveBack(scene);
  },

  async canceled(scene) {
    const { story, random } = scene;
    story.manual = random.chance(50);
    await orderAndPay(scene);
    await captureSome(scene);
    if (isPaid(scene)) await giveBack(scene);
    await cancelOrder(scene);
    if (isAuthorized(scene)) story.cancel = await followPayment(scene, lastSeen(story)?.id ?? '');
  },

  async disputed(scene) {
    await orderAndPay(scene);
    const card = cardOf(scene.story);
    if (isPaid(scene) && card && capturedOf(card) > 0n) await chargeBack(scene, card);
  },

  async checkout(scene) {
    await placeOrder(scene);
    await checkOut(scene);
    await afterPaying(scene);
  },

  async plan(scene) {
    const { story, client } = scene;
    await placeOrder(scene);
    await payByPlan(scene);
    const isPaidOff =
      story.plan?.kind === 'instalments' && story.plan.outcome?.state === 'completed';
    if (isPaidOff && !client.gaveUp) await giveBack(scene);
  },

  imported: importAndRefund,
  payout: cashOut,
} satisfies Record<string, (scene: Scene) => Promise<void>>;

export type Plot = keyof typeof PLOTS;

export const WEIGHTS: Record<Plot, number> = {
  automatic: 30,
  manual: 20,
  points: 7,
  edited: 7,
  canceled: 7,
  disputed: 1,
  checkout: 9,
  plan: 6,
  imported: 6,
  payout: 7,
};
