import fc from 'fast-check';
import { expect, test } from 'vitest';
import { external, openDesk } from '../support/desk.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const cents = (text) => BigInt(text.replace('.', ''));

const KINDS = [
  'toCard',
  'toCredit',
  'external',
  'refund',
  'return',
  'import',
  'importAndDelete',
  'submitAndDelete',
  'importAndRaise',
];

test('appeasements, returns, refunds, imports and deletions in parallel never break the limit', async () => {
  const desk = await openDesk(stack);
  const { shop, agent, admin, supervisor, customerId } = desk;
  const steps = fc.array(
    fc.record({ kind: fc.constantFrom(...KINDS), amount: fc.integer({ min: 1, max: 45 }) }),
    { minLength: 12, maxLength: 16 },
  );
  let refused = 0;

  await fc.assert(
    fc.asyncProperty(steps, async (plan) => {
      const gift = await shop.account('giftCard', '30');
      const lines = [{ id: 'l1', name: 'Cup', quantity: 10, unitPrice: '10' }];
      const { orderId, tenderIds } = await shop.paidOrder('100', [from(gift), card()], {
        customerId,
        lines,
      });
      const creditOf = async () =>
        (await shop.read(`/v1/accounts?customerId=${customerId}`)).data.reduce(
          (sum, { balance }) => sum + cents(balance),
          0n,
        );
      const creditBefore = await creditOf();
      const line = (refundType, amount) => ({ refundType, paymentGroupId: tenderIds[1], amount });
      const submit = (refund) => desk.submit([refund], { orderId });
      const bring = (amount) =>
        desk.import('COMPLETE', [external(amount, { id: 'x' })], { orderId });
      const then = (next) => (answer) => (answer.status === 200 ? next(answer.body.id) : answer);
      const remove = then((id) => admin.delete(`appeasements/${id}`));
      const actions = {
        toCard: (amount) => submit(line('creditCard', amount)),
        toCredit: (amount) => submit(line('storeCredit', amount)),
        external: (amount) => submit(external(amount)),
        refund: (amount) => shop.refund(orderId, amount),
        import: bring,
        importAndDelete: (amount) => bring(amount).then(remove),
        submitAndDelete: (amount) => submit(line('creditCard', amount)).then(remove),
        importAndRaise: (amount) =>
          bring(amount).then(
            then((id) =>
              admin.put(`appeasements/${id}`, {
                appeasementRefunds: [{ id: 'x', amount: amount + 9 }],
              }),
            ),
          ),
        return: (amount) =>
          agent
            .post('returnRequests', {
              orderId,
              returnItems: [{ commerceItemId: 'l1', quantityToReturn: 1 + (amount % 4) }],
            })
            .then(then((id) => supervisor.put(`returnRequests/${id}`, { op: 'initiateRefund' }))),
      };
      const answers = await Promise.all(plan.map(({ kind, amount }) => actions[kind](amount)));
      expect(answers.filter(({ status }) => status >= 300 && status !== 409)).toEqual([]);
      refused += answers.filter(({ body }) => body?.code === 'refund_limit_exceeded').length;

      // Added up from where the money went, not from our own figures for the order.
      const toCard = (await shop.processorBooks(orderId))
        .slice(2)
        .reduce((sum, text) => sum + cents(text.split(' ')[1]), 0n);
      const { items } = await admin.read(`appeasements?q=orderId eq "${orderId}"`);
      const outside = items
        .flatMap((item) => item.appeasementRefunds)
        .filter(({ paidBy }) => paidBy === 'external');
      const toCredit = (await creditOf()) - creditBefore;
      const back =
        toCard +
        toCredit +
        cents((await shop.funds(gift)).balance) +
        outside.reduce((sum, { amount }) => sum + BigInt(amount) * 100n, 0n);
      expect(toCard + toCredit).toBeLessThanOrEqual(7000n);
      expect(back).toBeLessThanOrEqual(10_000n);
      expect(cents(await shop.refundable(orderId))).toBe(10_000n - back);
    }),
    { seed: 20_261_220, numRuns: 8, endOnFailure: true },
  );
  expect(refused).toBeGreaterThan(0);
}, 180_000);
