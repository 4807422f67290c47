import { required } from '../../core/refusal.ts';
import type { StoppedWorkflow } from '../../core/workflows/contracts.ts';
import type { Tx } from '../../db/client/database.ts';
import { insertInto, json, sql } from '../../db/sql.ts';
import { openAttentionItem } from './open-attention-item.ts';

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
