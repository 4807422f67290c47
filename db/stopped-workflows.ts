/** Workflows that were terminated or failed. Every step can run again, so the cure is to start them anew. */
import type { Ref, StoppedWorkflow } from '../core/processes.ts';
import { conflict, required } from '../core/refusal.ts';
import { openAttentionItem } from './attention.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { lockPayment, requestCancel } from './payments.ts';
import { insertInto, json, matching, sql } from './sql.ts';

export async function isKnownStop(db: Db, runId: string): Promise<boolean> {
  return (await db.run(sql`select from stopped_workflows where run_id = ${runId}`)) > 0;
}

/** Once for each run, however many workers notice it. */
export async function flagStoppedWorkflow(
  tx: Tx,
  { runId, status, message }: StoppedWorkflow,
): Promise<void> {
  const { workflowId, orderId = null } = message;
  const { merchantId } = required(message.input, 'input');
  const row = { runId, merchantId, workflowId, message: json(message), createdAt: tx.now };
  if (!(await tx.run(sql`${insertInto('stopped_workflows', row)} on conflict do nothing`))) return;
  const text = `The workflow ${workflowId} ended as ${status}. What it held is still held.`;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'workflowStopped',
    subjectId: workflowId,
    orderId,
    message: text,
  });
}

/**
 * Some come back without an operator: an approval starts a stopped appeasement's workflow anew.
 * Each costs a question to Temporal, so a long list is gone through by chance, a few at a time.
 */
export function someOpenStops(db: Db): Promise<Ref[]> {
  return db.rows(sql`
    select merchant_id, subject_id as id from attention
    where kind = 'workflowStopped' and resolved_at is null order by random() limit 20`);
}

/** An operator who asks for a release must never get a charge instead. */
async function release(tx: Tx, ref: Ref): Promise<void> {
  const { captures } = await lockPayment(tx, ref);
  if (!captures.some(({ state }) => state === 'pending') && (await requestCancel(tx, ref))) return;
  throw conflict(
    'payment_not_cancelable',
    'A capture was accepted, so the payment cannot be released. Let it carry on (`resume`), and refund it if need be.',
  );
}

/** A payment that is not to `resume` is canceled first, and so only winds down. */
export async function restartWorkflow(
  tx: Tx,
  { merchantId, id: workflowId }: Ref,
  resume: boolean,
): Promise<void> {
  const { message } = await tx.one<Pick<StoppedWorkflow, 'message'>>(sql`
    select message from stopped_workflows where ${matching({ merchantId, workflowId })} order by created_at desc limit 1`);
  if (message.process === 'payment' && !resume) await release(tx, required(message.input, 'input'));
  await tx.enqueue(message);
}
