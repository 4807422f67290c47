import { decimal } from '../amounts.ts';
import type { Payout } from '../answers.ts';
import type { Scene } from './scene.ts';
import { attend } from './waiting.ts';

/** From a gift card that payments draw on too. */
export async function cashOut(scene: Scene): Promise<void> {
  const { story, customer, client, random, operations } = scene;
  const [amount, accountId] = [story.total, customer.giftCard.id];
  const token = scene.token ?? random.weighted({ tok_ok: 7, tok_lost_reply: 1, tok_declined: 2 });
  operations.add('payout');
  const told = await client.send<Payout>({
    path: '/v1/payouts',
    body: {
      accountId,
      token,
      amount: decimal(amount, story.currency),
      metadata: { story: story.orderId },
    },
    meanwhile: (payout) => attend(scene, payout),
  });
  story.payout = { ...told, amount, accountId, token };
}
