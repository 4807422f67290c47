import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { promtool } from '../support/metrics.ts';

const [RULES, CASES] = ['deploy/alerts.yml', 'test/health/alerts.test.yml'];

const found = (file, pattern) =>
  [...readFileSync(file, 'utf8').matchAll(pattern)].map((it) => it[1]);
const alerts = found(RULES, /- alert: (\w+)/g);

test.each([
  ['accepts the rules', ['check', 'rules', '--lint-fatal', RULES]],
  ['finds that each fires when it should, and only then', ['test', 'rules', CASES]],
])('promtool %s', (_, args) => {
  const { status, output } = promtool(args);
  expect([status, output]).toEqual([0, expect.stringContaining('SUCCESS')]);
});

test('each alert has a case, and names its own entry in the runbook', () => {
  expect(found(CASES, /- alertname: (\w+)/g)).toEqual(alerts);
  expect(found('docs/runbook.md', /^### (Tenderflow\w+)$/gm)).toEqual(alerts);
  expect(found(RULES, /runbook: docs\/runbook\.md#(\w+)/g)).toEqual(
    alerts.map((name) => name.toLowerCase()),
  );
});
