/** A plan charged what was agreed, no sooner than agreed, and ended as it should. */
import { describe, sum } from '../amounts.ts';
import { capturedOf, paymentsOf, type Story } from '../story.ts';
import { same } from './totals.ts';

const TRIES = 3;

export function* checkPlan(story: Story): Generator<string> {
  const { plan, total, currency } = story;
  if (!plan?.outcome) return;
  const { id, state } = plan.outcome;
  const charges = paymentsOf(story);
  const paid = charges.filter((it) => it.state === 'captured');
  if (charges.length > 1 + plan.dates)
    yield `${id} made ${charges.length} charges on ${1 + plan.dates} dates`;
  if (Number(plan.outcome.paid) !== paid.length)
    yield `${id} counts ${plan.outcome.paid} of ${paid.length} paid charges`;

  const failedInARow = charges.length - 1 - charges.findLastIndex((it) => it.state === 'captured');
  const hasEndedSo: Record<string, boolean> = {
    completed: paid.length === plan.count,
    canceled: plan.canceled,
    failed: failedInARow === (paid.length === 0 ? 1 : TRIES),
  };
  if (!hasEndedSo[state])
    yield `${id} is ${state}, with ${paid.length} of ${charges.length} charges paid`;

  const parts = plan.kind === 'instalments' ? BigInt(plan.count) : 1n;
  const [least, most] = [total / parts, (total + parts - 1n) / parts];
  for (const charge of paid)
    if (capturedOf(charge) < least || capturedOf(charge) > most)
      yield `${charge.id} took ${describe(capturedOf(charge), currency)}, not ${describe(least, currency)}`;
  if (plan.kind === 'instalments' && state === 'completed')
    yield* same('the sum of the instalments', sum(paid, capturedOf), total, currency);
  if (plan.kind === 'membership' && new Set(paid.map(({ orderId }) => orderId)).size < paid.length)
    yield `${id} charged one of its orders twice`;
}
