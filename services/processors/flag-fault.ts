import { PROCESSOR_FAULTS } from '../../core/processors/fault.ts';
import type { Outcome } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';

/** One item for each fault of a processor, however many requests meet it. */
export async function flagFault(
  tx: Tx,
  processor: Ref,
  { fault, cause }: Extract<Outcome, { state: 'rejected' }>,
): Promise<void> {
  const { name } = await getProcessor(tx, processor);
  await openAttentionItem(tx, {
    merchantId: processor.merchantId,
    kind: 'processorFault',
    subjectId: `${processor.id}/${fault}`,
    orderId: null,
    message: `${name}: ${PROCESSOR_FAULTS[fault]} ${cause} Refunds that wait for this are sent once it is mended, so first cancel any that was paid in another way.`,
  });
}
