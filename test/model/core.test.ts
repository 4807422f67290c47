import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CoreDriver } from './core-driver.ts';
import type { View } from './life.ts';
import { live, randomLife, seeds } from './live.ts';
import { AT_THE_PROCESSOR, SCENARIOS } from './scenarios.ts';

test('the core agrees with the model on random lives', async () => {
  for (const seed of seeds(1600)) await live(randomLife(seed), new CoreDriver());
}, 3_600_000);

test.each([...SCENARIOS, ...AT_THE_PROCESSOR])('$name', async (life) => {
  await live(life, new CoreDriver());
});

test('lives take every step, and meet failures and refusals', async () => {
  const seen = new Set<string>();
  for (let seed = 1; seed <= 300; seed++)
    for (const { step, outcome, view } of await live(randomLife(seed), new CoreDriver())) {
      seen.add(outcome?.refused ?? step.do);
      if (step.do === 'decide') seen.add(step.state);
      for (const kind of view?.attention ?? []) seen.add(kind);
      if (outcome?.failed?.main) seen.add(`${step.do} fails`);
    }
  expect([...seen]).toEqual(
    expect.arrayContaining([
      ...['pay', 'capture', 'release', 'edit', 'cancel', 'refund', 'appease', 'openReturn'],
      ...['correct', 'refundReturn', 'failLater', 'retry', 'settle'],
      ...[
        'dashboardRefund',
        'dashboardRefundFails',
        'dashboardCapture',
        'dashboardCancel',
        'lapse',
      ],
      ...['inquiry', 'chargeback', 'closed', 'open', 'won', 'lost', 'limitPassed'],
      ...['refund fails', 'edit fails', 'refundReturn fails'],
      ...['order_below_paid', 'refund_limit_exceeded', 'correction_exceeds_charged'],
    ]),
  );
});

test.each(['price', 'due', 'owed'] as const)(
  'the model objects if %s is off by a cent',
  async (figure) => {
    class Careless extends CoreDriver {
      override async view(): Promise<View> {
        const view = await super.view();
        return { ...view, [figure]: (view[figure] ?? 0n) + 1n };
      }
    }
    for (const life of SCENARIOS)
      await expect(live(life, new Careless())).rejects.toThrow(/should be|made money owed/);
  },
);

test("only the core's driver imports the product", () => {
  const folder = new URL('.', import.meta.url);
  const importers = readdirSync(folder).filter(
    (name) =>
      !name.endsWith('.test.ts') &&
      /from '\.\.\//.test(readFileSync(new URL(name, folder), 'utf8')),
  );
  expect(importers).toEqual(['core-driver.ts']);
});
