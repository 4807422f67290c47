/** Workflows that were terminated or failed. Every step can run again, so the cure is to start them anew. */
import type { Ref, StoppedWorkflow } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import { raise } from './attention.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { requestCancel } from './payments.ts';
import { insertInto, json, matching, sql } from './sql.ts';

export async function isKnownStop(db: Db, runId: string): Promise<boolean> {
  return (await db.run(sql`select from stopped_workflows where run_id = ${runId}`)) > 0;
}

/** Once for each run, however many workers notice it. */
export async function listStopped(
  tx: Tx,
  { runId, status, message }: StoppedWorkflow,
): Promise<void> {
  const { workflowId, orderId = null } = message;
  const { merchantId } = required(message.input, 'input');
  const row = { runId, merchantId, workflowId, message: json(message), createdAt: tx.now };
  if (!(await tx.run(sql`${insertInto('stopped_workflows', row)} on conflict do nothing`))) return;
  const text = `The workflow ${workflowId} ended as ${status}. What it held is still held.`;
  await raise(tx, {
    merchantId,
    kind: 'workflowStopped',
    subjectId: workflowId,
    orderId,
    message: text,
  });
}

/** A payment that is not to `resume` is canceled first, and so only winds down. */
export async function restart(
  tx: Tx,
  { merchantId, id: workflowId }: Ref,
  resume: boolean,
): Promise<void> {
  const { message } = await tx.one<Pick<StoppedWorkflow, 'message'>>(sql`
    select message from stopped_workflows where ${matching({ merchantId, workflowId })} order by created_at desc limit 1`);
  if (message.process === 'payment' && !resume)
    await requestCancel(tx, required(message.input, 'input'));
  await tx.tell(message);
}
