import { createInterface } from 'node:readline/promises';
import { z } from 'zod';
import { applyRecovery } from '../../services/recovery/apply-recovery.ts';
import { planRecovery } from '../../services/recovery/plan-recovery.ts';
import { isWorkerRunning } from '../../services/recovery/worker-pulse.ts';
import { CommandError } from '../command-error.ts';
import { openInstallation } from '../installation.ts';
import type { Lifetime } from '../lifetime.ts';
import { given, readOptions } from '../options.ts';
import { checkKey } from '../preflight.ts';
import type { Settings } from '../settings.ts';
import type { Parts } from '../wiring.ts';
import { changesOf, hasFailed, remarksOn } from './print-plan.ts';

const Moment = z.iso.datetime({ offset: true });

export async function runRecover(
  lifetime: Lifetime,
  settings: Settings,
  args: string[],
): Promise<void> {
  const options = readOptions(args, {
    'restored-to': { type: 'string' },
    yes: { type: 'boolean' },
  });
  const restoredTo = readMoment(given(options['restored-to'], 'restored-to'));
  // The plan says all that the log would.
  const parts = await openInstallation(lifetime, { ...settings, TENDERFLOW_LOG_LEVEL: 'error' });
  await checkKey(parts);
  await parts.temporal.ensureReachable();
  await checkNoWorker(parts);

  const plan = await planRecovery(parts, restoredTo);
  const changes = changesOf(plan);
  console.log(`Postgres was restored to ${restoredTo.toISOString()}.`);
  console.log(
    [
      ...(changes.length > 0 ? changes : ['', 'Nothing is left to change.']),
      ...remarksOn(plan),
      '',
    ].join('\n'),
  );
  if (!options.yes && !(await isConfirmed(parts)))
    return console.log('Nothing was changed. Add --yes to carry this out.');

  await applyRecovery(parts, plan);
  if (plan.processors.some(hasFailed))
    throw new CommandError(
      'The rest is done. Run this again once those processors answer, before you start the workers.',
    );
  console.log('Done. Start the workers, and then the APIs.');
}

function readMoment(text: string): Date {
  if (!Moment.safeParse(text).success)
    throw new CommandError(
      '--restored-to must be a time with its zone, such as 2026-03-01T09:30:00Z.',
    );
  if (Date.parse(text) > Date.now()) throw new CommandError('--restored-to is in the future.');
  return new Date(text);
}

async function checkNoWorker(parts: Parts): Promise<void> {
  if (await isWorkerRunning(parts))
    throw new CommandError(
      'A worker is running, on this database or on this task queue. Stop every worker and API first.',
    );
}

async function isConfirmed(parts: Parts): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await terminal.question('Carry this out? [y/N] ').finally(() => terminal.close());
  if (!/^y(es)?$/i.test(answer.trim())) return false;
  // The question may have stood for a long time.
  await checkNoWorker(parts);
  return true;
}
