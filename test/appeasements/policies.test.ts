import { describe, expect, test } from 'vitest';
import { DAY_MS } from '../../core/time.ts';
import { refusal, succeeded } from '../support/client.ts';
import { external, openDesk, states } from '../support/desk.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const usd = (kind, amount, details) => ({ kind, amount, currency: 'usd', ...details });

async function scene(...policies) {
  const desk = await openDesk(stack, { total: '90', order: { shipping: '10' } });
  await succeeded(desk.admin.post('appeasementTypes', { id: 'shipping', displayName: 'Shipping' }));
  await succeeded(desk.admin.put('appeasementPolicies', { policies }));
  const anotherOrder = (customerId) =>
    desk.shop.order('100', { customerId, tenders: [{ type: 'cash', amount: '100' }] });
  return { ...desk, anotherOrder };
}

const accepted = (answers) => answers.filter(({ status }) => status === 200).length;

test('the limit per appeasement adds up its refunds, and can be for named agents', async () => {
  const desk = await scene(
    usd('perAppeasement', 20),
    usd('perAppeasement', 1, { agents: ['trainee'] }),
  );
  expect((await desk.submit([external(15), desk.toCard(5.01)])).body).toMatchObject({
    code: 'policy_exceeded',
    policy: 'perAppeasement',
    left: '20.00',
  });
  await succeeded(desk.submit([external(20)]));
  await succeeded(desk.import('COMPLETE', [external(50)]));
});

test("an agent's limit for a day holds across orders under parallel requests, and lapses", async () => {
  const desk = await scene(usd('perAgentPerDay', 25));
  const orders = await Promise.all(Array.from({ length: 8 }, () => desk.anotherOrder()));
  expect(
    accepted(await Promise.all(orders.map((orderId) => desk.submit([external(10)], { orderId })))),
  ).toBe(2);
  await succeeded(
    (await desk.colleague()).post('appeasements/submit', {
      orderId: desk.orderId,
      appeasementRefunds: [external(25)],
    }),
  );
  await stack.skip(DAY_MS);
  await succeeded(desk.submit([external(25)]));
});

test("a customer's limit holds across orders and agents under parallel requests", async () => {
  const desk = await scene(usd('perCustomer', 35));
  const staff = [desk.supervisor, await desk.colleague()];
  const orders = await Promise.all(
    Array.from({ length: 8 }, () => desk.anotherOrder(desk.customerId)),
  );
  expect(
    accepted(
      await Promise.all(
        orders.map((orderId, n) =>
          staff[n % 2].post('appeasements/submit', { orderId, appeasementRefunds: [external(10)] }),
        ),
      ),
    ),
  ).toBe(3);
  await succeeded(
    desk.submit([external(35)], { orderId: await desk.anotherOrder(await desk.shop.customer()) }),
  );
});

test('shares of the order and of its shipping count earlier appeasements', async () => {
  const desk = await scene(
    { kind: 'percentOfOrder', percent: 15.5 },
    { kind: 'percentOfShipping', percent: 100, types: ['shipping'] },
  );
  expect(
    accepted(
      await Promise.all([1, 2, 3, 4].map(() => desk.submit([external(4)], { type: 'shipping' }))),
    ),
  ).toBe(2);
  expect((await desk.submit([external(7.51)])).body).toMatchObject({
    policy: 'percentOfOrder',
    left: '7.50',
  });
  await succeeded(desk.submit([external(7.5)]));
});

test('a policy that names an unknown type or a wrong amount is refused', async () => {
  const { admin } = await scene();
  const put = (policy) => refusal(admin.put('appeasementPolicies', { policies: [policy] }));
  expect(await put(usd('perAppeasement', 1, { types: ['shiping'] }))).toBe(
    '404 appeasement_type_not_found policies[0].types',
  );
  expect(await put(usd('perAppeasement', 0.001))).toBe('400 invalid_amount policies[0].amount');
  expect(await put({ kind: 'percentOfOrder', percent: 101 })).toBe(
    '400 invalid_request policies[0].percent',
  );
});

describe('above the threshold', () => {
  async function waiting() {
    const desk = await scene(usd('approvalAbove', 20));
    const { requests } = await desk.shop.endpoint('appeasementSubmit');
    const submitted = await succeeded(desk.submit([desk.toCard(20), external(1)]));
    const path = `appeasements/${submitted.id}`;
    expect([submitted.state, await desk.left()]).toEqual(['PENDING_APPROVAL', '79.00']);
    const workflow = stack.workflow(`appeasement:${submitted.id}`);
    await expect
      .poll(
        async () =>
          (await workflow.query('__temporal_workflow_metadata').catch(() => ({}))).currentDetails,
      )
      .toContain('approval');
    expect([
      (await desk.shop.processorBooks(desk.orderId)).length,
      (await desk.shop.read('/v1/events')).data,
    ]).toEqual([2, []]);
    return { ...desk, path, requests, workflow, second: await desk.colleague() };
  }

  test('it is reserved but not paid until a second person approves, once', async () => {
    const desk = await waiting();
    expect(await refusal(desk.supervisor.post(`${desk.path}/approve`))).toBe(
      '403 second_person_required',
    );
    expect(await refusal(desk.agent.post(`${desk.path}/approve`))).toBe('403 forbidden');
    for (const state of ['SUBMITTED', 'COMPLETE'])
      expect((await desk.admin.put(desk.path, { state })).status).toBe(409);
    const answers = await Promise.all(
      [1, 2, 3].map(() => desk.second.post(`${desk.path}/approve`)),
    );
    const [{ body }] = answers.filter(({ status }) => status === 200);
    expect([accepted(answers), states(body), body.approvedBy]).toEqual([
      1,
      'PENDING_REFUND COMPLETE INCOMPLETE',
      desk.second.username,
    ]);
    expect((await desk.shop.processorBooks(desk.orderId)).slice(2)).toEqual(['return 20.00']);
    await expect.poll(() => desk.requests.length).toBe(1);
  });

  test('a rejection gives the reservation back', async () => {
    const desk = await waiting();
    const rejected = await succeeded(
      desk.second.post(`${desk.path}/reject`, { comment: 'Too much' }),
    );
    expect([states(rejected), rejected.comments[0].comment, await desk.left()]).toEqual([
      'CANCELED CANCELED CANCELED',
      'Too much',
      '100.00',
    ]);
    await desk.workflow.result();
    expect(await desk.shop.processorBooks(desk.orderId)).toHaveLength(2);
  });
});
