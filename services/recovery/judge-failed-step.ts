import { recordOf } from '../../core/recovery/open-work.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import { hasEvent } from '../../db/callbacks/events.ts';
import type { Tx } from '../../db/client/database.ts';
import { merchantExists } from '../../db/settings/merchants.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { openWorkOf } from './find-open-work.ts';

export interface FailedStep {
  workflow: string;
  workflowId: string;
  merchantId: string;
  step: string;
  cause: string;
}

/**
 * For a step that keeps failing, though Postgres answers. Either way a person hears of it. Its workflow
 * goes on only while it has open work: after a restore, its record may never have existed.
 */
export async function judgeFailedStep(tx: Tx, failed: FailedStep): Promise<'goesOn' | 'ends'> {
  const { workflow, workflowId, merchantId, step, cause } = failed;
  if (!(await merchantExists(tx, merchantId))) return 'ends';
  const record = recordOf(workflow, workflowId, merchantId);
  // The delivery that a payment depends on is counted as the payment's work.
  const isOpen = workflow === 'delivery' && (await hasEvent(tx, record));
  const [work] = await openWorkOf(tx, workflow, record);
  const about = { merchantId, subjectId: workflowId, orderId: work?.orderId ?? null };
  if (work || isOpen) {
    const message = `The step ${step} of ${workflowId} keeps failing, and is tried again: ${cause}`;
    await openAttentionItem(tx, { ...about, kind: 'stepFailing', message });
    return 'goesOn';
  }
  await resolveAttentionItems(tx, { merchantId, id: workflowId });
  const message = `${workflowId} was ended, since it has no open record here and its step ${step} failed: ${cause}`;
  await openAttentionItem(tx, { ...about, kind: 'workflowOrphaned', message });
  return 'ends';
}
