import { readFile } from 'node:fs/promises';
import { Worker } from '@temporalio/worker';
import { pino } from 'pino';
import { expect, inject, test } from 'vitest';
import { createActivities } from '../../activities/index.ts';
import { installRuntime } from '../../worker/index.ts';
import * as workflows from '../../workflows/index.ts';
import { nameOf } from './histories.ts';
import { recording, releases, snapshot, version } from './snapshots.ts';

/** A history replays only if each of its beginnings does, so this covers every wait on its way. */
async function refusedOf(histories) {
  installRuntime(pino({ level: 'silent' }));
  const code = await readFile(inject('servers').bundlePath, 'utf8');
  // The recording leaves out task queues, which name machines, and the SDK panics without the first.
  for (const { history } of histories)
    history.events[0].workflowExecutionStartedEventAttributes.taskQueue = { name: 'replay' };
  const refused = [];
  for await (const { workflowId, error } of Worker.runReplayHistories(
    { workflowBundle: { code } },
    histories,
  ))
    if (error) refused.push(`${workflowId}: ${error.message}`);
  return refused;
}

test('there is a release to hold the code to, unless this run records the first', () => {
  expect(recording || releases.length > 0).toBe(true);
});

// Work after a release begins by raising the version, so that new steps need no history until the next.
test.for(releases.filter((release) => release === version))(
  '%s has a history of every workflow and step',
  (release) => {
    const seen = snapshot(release, 'histories').flatMap(({ type, history }) => [
      type,
      ...history.events.map(nameOf),
    ]);
    const known = [...Object.keys(workflows), ...Object.keys(createActivities(() => {}))];
    expect(known.filter((name) => !seen.includes(name))).toEqual([]);
  },
);

test.for(releases)('workflows that %s started carry on', { timeout: 180_000 }, async (release) => {
  expect(await refusedOf(snapshot(release, 'histories'))).toEqual([]);
});

test.for(releases)('a history of %s is refused by code that takes other steps', async (release) => {
  const payment = snapshot(release, 'histories').find(({ type }) => type === 'payment');
  const other = structuredClone(payment);
  other.history.events[0].workflowExecutionStartedEventAttributes.workflowType.name = 'delivery';
  expect(await refusedOf([payment, other])).toHaveLength(1);
});
