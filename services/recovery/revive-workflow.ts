import type { Temporal } from '../../connectors/temporal/index.ts';
import type { OpenWork } from '../../core/recovery/open-work.ts';
import { workflowIdFor, workflowIdsFor } from '../../core/recovery/open-work.ts';
import type { Message } from '../../core/workflows/contracts.ts';
import { openKindsOf } from '../../db/attention/items.ts';
import { openWorkOn } from '../../db/recovery/open-work.ts';
import type { Context } from '../context.ts';
import { isReleased } from '../payments/reverse-card.ts';
import { openWorkOf } from './find-open-work.ts';
import { loadInput } from './load-input.ts';
import { recallTrace } from './recall-trace.ts';

/** What it takes to hold Postgres and Temporal against each other. */
export interface Recovery extends Pick<Context, 'database' | 'log'> {
  temporal: Temporal;
}

/** Hands a message to Temporal. A signal that finds no workflow starts it again, if it has work left. */
export async function sendOrRevive(recovery: Recovery, message: Message): Promise<void> {
  if ((await recovery.temporal.send(message)) !== 'noWorkflow' || !message.input) return;
  for (const work of await openWorkOf(recovery.database, message.process, message.input))
    await reviveWorkflow(recovery, work);
}

/** Starts a workflow from its rows, unless it runs, or was stopped and waits for an operator. True if it did. */
export async function reviveWorkflow(recovery: Recovery, work: OpenWork): Promise<boolean> {
  const { database, temporal, log } = recovery;
  const trace = await recallTrace(database, work);
  if (work.workflow === 'reversal' && (await database.transaction((tx) => isReleased(tx, work))))
    return false;
  const workflowId = workflowIdFor(work);
  if (!(await isMissing(recovery, work))) return false;
  // Read only now, since a workflow that has just closed has finished its work first.
  const input = await database.snapshot(async (db) => {
    const isOpen = (await openWorkOn(db, work)).some((it) => workflowIdFor(it) === workflowId);
    return isOpen ? loadInput(db, work) : undefined;
  });
  if (!input) return false;
  await temporal.send({ ...trace, action: 'revive', process: work.workflow, workflowId, input });
  log.warn({ ...trace, workflowId }, 'A workflow was missing, and has been started again');
  return true;
}

export async function isMissing(
  { database, temporal }: Recovery,
  work: OpenWork,
): Promise<boolean> {
  for (const id of workflowIdsFor(work)) {
    // The item outlasts Temporal's own memory of the stop.
    if ((await openKindsOf(database, { ...work, id })).includes('workflowStopped')) return false;
    const status = await temporal.runs.statusOf(id);
    if (status === 'running' || status === 'stopped') return false;
  }
  return true;
}
