/** Instalments and memberships. Each next charge is brought forward, and then left to the plan's own timer. */
import type { Plan } from '../answers.ts';
import type { AskedPlan } from '../story.ts';
import type { Scene } from './scene.ts';
import { followPayment } from './waiting.ts';

const SOON_MS = 1500;
const HOUR_MS = 3_600_000;

export async function payByPlan(scene: Scene): Promise<void> {
  const { story, client, random, operations } = scene;
  const sourceId = await saveCard(scene);
  if (!sourceId) return;
  const terms = {
    kind: random.pick(['instalments', 'membership'] as const),
    count: 2 + random.below(2),
  };
  const ending = random.weighted({
    completed: 7,
    canceled: 2,
    refused: terms.kind === 'instalments' ? 2 : 0,
  });
  operations.add('plan');
  const body = { ...terms, orderId: story.orderId, sourceId, interval: 'month' };
  const created = await client.send<Plan>({ path: '/v1/plans', body, takesAccepted: true });
  const asked: AskedPlan = { ...created, ...terms, dates: 0, refusedLater: false, canceled: false };
  story.plan = asked;

  for (
    let plan = await untilIdle(scene, asked);
    plan?.state === 'active';
    plan = await untilIdle(scene, asked)
  ) {
    await scene.wait('nextCharge', plan.id);
    if (ending === 'refused') {
      asked.refusedLater = true;
      scene.merchant.refuses.add(story.orderId);
    }
    await (ending === 'canceled' ? cancel(scene, asked, plan) : bringForward(scene, asked, plan));
    if (client.gaveUp) return;
  }
}

async function saveCard({ story, customer, client, random }: Scene): Promise<string | undefined> {
  const token = random.weighted({ tok_ok: 4, tok_lost_reply: 1 });
  story.tokens.push(token);
  const body = { type: 'creditCard', currency: story.currency, token };
  const source = await client.send<{ id: string }>({ path: '/v1/sources', body });
  story.errands.push(source);
  const id = source.outcome?.id;
  if (id)
    story.errands.push(await client.send({ path: `/v1/customers/${customer.id}/sources/${id}` }));
  return id;
}

/** Follows its charges until it has ended, or has none to make within the run. */
async function untilIdle(scene: Scene, asked: AskedPlan): Promise<Plan | undefined> {
  const { story, client, operations } = scene;
  if (!asked.outcome) return undefined;
  const isIdle = ({ state, nextAt }: Plan): boolean =>
    state !== 'active' || (nextAt !== null && Date.parse(nextAt) > Date.now() + HOUR_MS);
  async function followCharges({ paymentIds }: Plan): Promise<void> {
    for (const id of paymentIds.slice(story.charges.length)) {
      operations.add('plan.charge');
      story.charges.push(await followPayment(scene, id));
    }
  }
  const path = `/v1/plans/${asked.outcome.id}`;
  const told = await client.send<Plan>({
    method: 'GET',
    path,
    done: isIdle,
    meanwhile: followCharges,
  });
  if (!told.outcome) return void story.errands.push(told);
  await followCharges(told.outcome);
  asked.outcome = told.outcome;
  return told.outcome;
}

async function bringForward(
  { story, client }: Scene,
  asked: AskedPlan,
  { id }: Plan,
): Promise<void> {
  asked.dates += 1;
  const body = { nextAt: new Date(Date.now() + SOON_MS).toISOString() };
  const told = await client.send<Plan>({ method: 'PUT', path: `/v1/plans/${id}`, body });
  // An outage can outlast the date. The plan is then idle still, and is given another.
  if (!told.refusal?.includes('nextAt must be in the coming')) story.errands.push(told);
}

async function cancel(
  { story, client, operations }: Scene,
  asked: AskedPlan,
  { id }: Plan,
): Promise<void> {
  operations.add('plan.cancel');
  asked.canceled = true;
  story.errands.push(await client.send({ path: `/v1/plans/${id}/cancel`, body: {} }));
}
