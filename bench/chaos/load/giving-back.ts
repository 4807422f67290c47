import { decimal, sum } from '../amounts.ts';
import type { Appeasement, Refund, Return, Tender } from '../answers.ts';
import { type Before, capturedOf, priceOf, type Told, tendersOf } from '../story.ts';
import type { Scene } from './scene.ts';

export async function giveBack(scene: Scene): Promise<void> {
  const { story, client, random } = scene;
  const goesOn = (percent: number): boolean => random.chance(percent) && !client.gaveUp;
  const paid = sum(tendersOf(story), capturedOf);
  // A refusal does not use up its key. If a failing refund freed the limit meanwhile, a stray
  // repeat could rightly succeed after its client was refused, so those orders have no races.
  if (goesOn(20) && !story.tokens.includes('tok_first_refund_fails')) {
    // Any two of these are more than was paid.
    const amount = paid / 2n + 1n;
    await Promise.all([refund(scene, amount), refund(scene, amount), appease(scene)]);
  }
  if (goesOn(45)) await refund(scene, random.amount(paid / 3n + 1n));
  if (goesOn(45)) await appease(scene);
  if (paid >= priceOf(story) && goesOn(40)) await sendBackInSteps(scene);
}

export async function refund(
  { story, client, operations }: Scene,
  amount: bigint,
  { before, tender }: { before?: Before; tender?: Tender } = {},
): Promise<void> {
  operations.add('refund');
  const tenderId = tender?.id;
  const body = {
    orderId: story.orderId,
    amount: decimal(amount, (tender ?? story).currency),
    tenderId,
  };
  const told = await client.send<Refund>({ path: '/v1/refunds', body });
  story.refunds.push({ ...told, amount, before, tenderId });
}

export async function appease(scene: Scene, before?: Before): Promise<void> {
  const { story, customer, client, random, operations } = scene;
  const tender = random.pick(tendersOf(story).filter((it) => capturedOf(it) > 0n));
  const amount = random.amount(capturedOf(tender) / 2n + 1n);
  const toCard = random.chance(70) && tender.type === 'card';
  const line = {
    refundType: toCard ? 'creditCard' : 'storeCredit',
    paymentGroupId: tender.id,
    amount: decimal(amount, story.currency),
  };
  operations.add('appeasement');
  const told = await client.send<Appeasement>({
    path: '/ccagent/v1/appeasements/submit',
    body: { orderId: story.orderId, appeasementRefunds: [line] },
    done: ({ appeasementRefunds }) => appeasementRefunds.every((it) => it.state !== 'INCOMPLETE'),
  });
  const accountId = toCard ? null : customer.storeCredit.id;
  story.appeasements.push({ ...told, amount, before, tenderId: tender.id, accountId });
}

export async function sendBackInSteps(scene: Scene): Promise<void> {
  await sendBack(scene, { cup: 1 });
  scene.story.returnedEverything = scene.random.chance(50);
  if (scene.story.returnedEverything) await sendBack(scene, { cup: 1, pot: 1 });
}

async function sendBack(scene: Scene, quantities: Record<string, number>): Promise<void> {
  const { story, client, operations } = scene;
  const returnItems = Object.entries(quantities).map(([commerceItemId, quantityToReturn]) => ({
    commerceItemId,
    quantityToReturn,
  }));
  operations.add('return');
  const created = await client.send<Return>({
    path: '/ccagent/v1/returnRequests',
    body: { op: 'createReturnRequest', orderId: story.orderId, returnItems },
  });
  const steps: Told<Return>[] = [created];
  story.returns.push(steps);
  if (!created.outcome) return;
  const update = {
    method: 'PUT',
    path: `/ccagent/v1/returnRequests/${created.outcome.id}`,
  } as const;
  steps.push(await client.send<Return>({ ...update, body: { op: 'receiveReturns' } }));
  // Sent afresh, this also retries a part that the processor refused.
  steps.push(
    await client.send<Return>({
      ...update,
      body: { op: 'initiateRefund' },
      asksAfresh: true,
      done: ({ returnRequestStatus }) => returnRequestStatus === 'COMPLETE',
    }),
  );
}
