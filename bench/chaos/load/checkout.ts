/** A shopper on the checkout page, with a browser that runs no scripts. */
import { decimal, POINTS } from '../amounts.ts';
import type { Checkout } from '../answers.ts';
import { choosePoints } from './points.ts';
import type { Scene } from './scene.ts';
import { followPayment } from './waiting.ts';

const ATTEMPTS = 2;

export async function checkOut(scene: Scene): Promise<void> {
  const { story, client, random, operations } = scene;
  const leaves = random.chance(15) && !scene.token;
  operations.add('checkout');
  const body = { orderId: story.orderId, expiresInSeconds: leaves ? 2 : 86_400 };
  const opened = await client.send<Checkout>({ path: '/v1/checkout-sessions', body });
  story.errands.push(opened);
  if (!opened.outcome) return;
  const path = `/v1/checkout-sessions/${opened.outcome.id}`;
  if (!leaves && !(await shop(scene, opened.outcome)))
    story.errands.push(await client.send({ path: `${path}/expire`, body: {} }));
  story.checkout = await client.follow<Checkout>(path, ({ state }) => state !== 'open');
}

/** False if the shopper gives up. */
async function shop(scene: Scene, checkout: Checkout): Promise<boolean> {
  const { story, client, operations } = scene;
  const page = new URL(checkout.link).pathname;
  await applyBalance(scene, page);
  await scene.wait('shopper', checkout.id);
  story.tokens.push('hosted');
  while (story.charges.length < ATTEMPTS && !client.gaveUp) {
    operations.add(story.points > 0n ? 'payment.points' : 'payment');
    const id = await pressPay(scene, page, checkout.id, story.charges.at(-1)?.outcome?.id ?? null);
    if (!id) break;
    const told = await followPayment(scene, id, () => client.browse(`${page}/return`));
    if (told.outcome?.state === 'captured') {
      story.payment = told;
      return true;
    }
    story.charges.push(told);
  }
  return false;
}

/** Credit that has run out is refused, and the card then pays for all of it. */
async function applyBalance(scene: Scene, page: string): Promise<void> {
  const { story, customer, client, random } = scene;
  const balance = random.weighted({ none: 2, storeCredit: 1, points: 1 });
  if (balance === 'none') return;
  if (balance === 'points') story.points = choosePoints(scene);
  const amount = balance === 'points' ? decimal(story.points, POINTS) : '';
  await client.keepTrying(() =>
    client.browse(page, { do: 'apply', id: customer[balance].id, amount }),
  );
}

/** Returns the payment that follows `previous`. Some shoppers click twice. */
async function pressPay(
  { story, client, random }: Scene,
  page: string,
  checkoutId: string,
  previous: string | null,
): Promise<string | undefined> {
  const clicks = random.chance(25) ? 2 : 1;
  const id = await client.keepTrying(async () => {
    // The page first: if there is no new payment afterwards, its form is not that of a further attempt.
    const fingerprint = (await client.browse(page))?.match(/name="fingerprint" value="(\w+)"/)?.[1];
    const { outcome } = await client.follow<Checkout>(`/v1/checkout-sessions/${checkoutId}`);
    if (outcome?.paymentId && outcome.paymentId !== previous) return outcome.paymentId;
    if (fingerprint)
      await Promise.all(
        Array.from({ length: clicks }, () => client.browse(page, { do: 'pay', fingerprint })),
      );
    return undefined;
  });
  if (!id) story.errands.push({ request: `Pay on ${checkoutId}`, ids: [] });
  return id;
}
