import { dollars } from '../cents.ts';
import { lastSeen, type Payment } from '../story.ts';
import { meddleWithHold } from './outside.ts';
import type { Scene } from './scene.ts';

const TOKENS = {
  tok_ok: 70,
  tok_lost_reply: 8,
  tok_declined: 5,
  tok_capture_fails: 4,
  tok_second_capture_fails: 4,
  tok_first_refund_fails: 8,
  // Slower than the time-out: it authorizes, the product never hears so, and must reverse.
  tok_slow: 1,
};

export async function pay(scene: Scene): Promise<void> {
  const { story, client, operations } = scene;
  const tenders = chooseTenders(scene);
  operations.add('payment');
  story.payment = await client.send<Payment>({
    path: '/v1/payments',
    body: { orderId: story.orderId, capture: story.manual ? 'manual' : 'automatic', tenders },
  });
  if (story.payment.outcome?.state === 'authorized') await captureInSteps(scene);
}

function chooseTenders({ story, customer, random }: Scene): object[] {
  const { id: accountId, type } = random.pick([customer.giftCard, customer.storeCredit]);
  const amount = dollars(random.cents(story.total / 2n));
  function card(token: string = random.weighted(TOKENS)): object {
    story.tokens.push(token);
    return { type: 'card', token };
  }
  const mix = random.weighted({
    card: story.manual ? 80 : 35,
    split: 40,
    stored: 15,
    undone: story.manual ? 0 : 7,
  });
  if (mix === 'card') return [card()];
  if (mix === 'split') return [{ type, accountId, amount }, card()];
  if (mix === 'stored') return [{ type, accountId }];
  // The second card refuses its capture, so the first card's has to be refunded.
  return [{ ...card('tok_ok'), amount }, card('tok_capture_fails')];
}

/** Always ends the payment, so that any hold found afterwards was left behind. */
async function captureInSteps(scene: Scene): Promise<void> {
  const { story, client, random, operations } = scene;
  const path = `/v1/payments/${story.payment?.outcome?.id}`;
  let left = story.total;
  async function capture(amount: bigint, final: boolean): Promise<void> {
    operations.add('capture');
    const body = { amount: dollars(amount), final };
    const told = await client.send<Payment>({ path: `${path}/captures`, body });
    story.captures.push({ ...told, amount });
    left -= amount;
  }
  const isOpen = (): boolean => lastSeen(story)?.state === 'authorized' && !client.gaveUp;

  for (let steps = random.below(3); steps > 0 && isOpen(); steps -= 1)
    await capture(random.cents(left / 2n), false);
  if (!isOpen()) return;
  const ending = random.weighted({ rest: 6, part: 2, cancel: 2 });
  const isOneSoundCard = lastSeen(story)?.tenders.length === 1 && story.tokens[0] === 'tok_ok';
  if (isOneSoundCard && random.chance(75))
    return meddleWithHold(scene, left, () =>
      ending === 'rest' ? captureRest(scene, path) : cancel(scene, path),
    );
  if (ending === 'cancel') return cancel(scene, path);
  return capture(ending === 'rest' ? left : random.cents(left), true);
}

async function captureRest({ story, client, operations }: Scene, path: string): Promise<void> {
  operations.add('capture');
  const afterEvent = story.outside.some(({ heard }) => heard.length > 0);
  story.lastCapture = {
    ...(await client.send<Payment>({ path: `${path}/captures`, body: {} })),
    afterEvent,
  };
}

async function cancel({ story, client, operations }: Scene, path: string): Promise<void> {
  operations.add('cancel');
  story.cancel = await client.send<Payment>({ path: `${path}/cancel`, body: {} });
}
