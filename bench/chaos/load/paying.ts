import { decimal, POINTS } from '../amounts.ts';
import type { Payment } from '../answers.ts';
import type { Scene } from './scene.ts';
import { attend } from './waiting.ts';

const TOKENS = {
  tok_ok: 62,
  tok_redirect: 8,
  tok_lost_reply: 8,
  tok_declined: 5,
  tok_capture_fails: 4,
  tok_second_capture_fails: 4,
  tok_first_refund_fails: 8,
  // Slower than the time-out: it authorizes, the product never hears so, and must reverse.
  tok_slow: 1,
};

/** Until the payment is authorized or has ended. */
export async function pay(scene: Scene): Promise<void> {
  const { story, client, operations } = scene;
  const tenders = chooseTenders(scene);
  operations.add(story.points > 0n ? 'payment.points' : 'payment');
  story.payment = await client.send<Payment>({
    path: '/v1/payments',
    body: { orderId: story.orderId, capture: story.manual ? 'manual' : 'automatic', tenders },
    meanwhile: (payment) => attend(scene, payment),
  });
}

function chooseTenders({ story, customer, random, token: needed }: Scene): object[] {
  const { id: accountId, type } = random.pick([customer.giftCard, customer.storeCredit]);
  const amount = decimal(random.amount(story.total / 2n), story.currency);
  function card(token: string = needed ?? random.weighted(TOKENS)): object {
    story.tokens.push(token);
    return { type: 'card', token };
  }
  if (story.points > 0n)
    return [
      { type: 'points', accountId: customer.points.id, amount: decimal(story.points, POINTS) },
      card(),
    ];
  const mix = random.weighted({
    card: story.manual ? 80 : 35,
    split: 40,
    stored: 15,
    undone: story.manual ? 0 : 7,
  });
  if (mix === 'split' || needed) return [{ type, accountId, amount }, card()];
  if (mix === 'card') return [card()];
  if (mix === 'stored') return [{ type, accountId }];
  // The second card refuses its capture, so the first card's has to be refunded.
  return [{ ...card('tok_ok'), amount }, card('tok_capture_fails')];
}
