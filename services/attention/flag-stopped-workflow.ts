import { required } from '../../core/refusal.ts';
import type { StoppedWorkflow } from '../../core/workflows/contracts.ts';
import { openKindsOf } from '../../db/attention/items.ts';
import { insertStop } from '../../db/attention/stopped-workflows.ts';
import type { Tx } from '../../db/client/database.ts';
import { merchantExists } from '../../db/settings/merchants.ts';
import { openAttentionItem } from './open-attention-item.ts';

/** Once for each run, however many workers notice it. */
export async function flagStoppedWorkflow(tx: Tx, stopped: StoppedWorkflow): Promise<void> {
  const { status, message } = stopped;
  const { workflowId, orderId = null } = message;
  const { merchantId } = required(message.input, 'input');
  // A restore can take a whole merchant with it.
  if (!(await merchantExists(tx, merchantId))) return;
  if (!(await insertStop(tx, merchantId, stopped))) return;
  // We ended it ourselves, and it holds nothing.
  if ((await openKindsOf(tx, { merchantId, id: workflowId })).includes('workflowOrphaned')) return;
  const text = `The workflow ${workflowId} ended as ${status}. What it held is still held.`;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'workflowStopped',
    subjectId: workflowId,
    orderId,
    message: text,
  });
}
