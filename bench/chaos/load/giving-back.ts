import { cents, dollars } from '../cents.ts';
import type { Appeasement, Before, Payment, Refund, Return, Told } from '../story.ts';
import type { Scene } from './scene.ts';

export async function giveBack(scene: Scene, payment: Payment): Promise<void> {
  const { story, client, random } = scene;
  // Once the run has failed, each further request would only use up the whole patience again.
  const goesOn = (percent: number): boolean => random.chance(percent) && !client.gaveUp;
  const paid = cents(payment.captured);
  // A refusal does not use up its key. If a failing refund freed the limit meanwhile, a stray
  // repeat could rightly succeed after its client was refused, so those orders have no races.
  if (goesOn(20) && !story.tokens.includes('tok_first_refund_fails')) {
    // Any two of these are more than was paid.
    const amount = paid / 2n + 1n;
    await Promise.all([refund(scene, amount), refund(scene, amount), appease(scene, payment)]);
  }
  if (goesOn(45)) await refund(scene, random.cents(paid / 3n + 1n));
  if (goesOn(45)) await appease(scene, payment);
  if (paid !== story.total || !goesOn(40)) return;
  await sendBack(scene, { cup: 1 });
  story.returnedEverything = goesOn(50);
  if (story.returnedEverything) await sendBack(scene, { cup: 1, pot: 1 });
}

export async function refund(
  { story, client, operations }: Scene,
  amount: bigint,
  before?: Before,
): Promise<void> {
  operations.add('refund');
  const body = { orderId: story.orderId, amount: dollars(amount) };
  story.refunds.push({
    ...(await client.send<Refund>({ path: '/v1/refunds', body })),
    amount,
    before,
  });
}

export async function appease(scene: Scene, { tenders }: Payment, before?: Before): Promise<void> {
  const { story, customer, client, random, operations } = scene;
  const tender = random.pick(tenders.filter(({ captured }) => cents(captured) > 0n));
  const amount = random.cents(cents(tender.captured) / 2n + 1n);
  const toCard = random.chance(70) && tender.type === 'card';
  const line = {
    refundType: toCard ? 'creditCard' : 'storeCredit',
    paymentGroupId: tender.id,
    amount: dollars(amount),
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
