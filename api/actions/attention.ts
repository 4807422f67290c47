import { z } from 'zod';
import type { Outcome } from '../../core/operation.ts';
import type { Ref } from '../../core/processes.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { getAttention, markSettled } from '../../db/attention.ts';
import type { Tx } from '../../db/database.ts';
import { lockOperation, reportOutcome } from '../../db/operations.ts';
import type { Vault } from '../../db/secrets.ts';
import { restartWorkflow } from '../../db/stopped-workflows.ts';
import { Name, Text } from '../http/schemas.ts';

export const Settlement = z.strictObject({
  reason: Text.trim()
    .min(1)
    .meta({ description: 'What you found, and what you did. It is kept with your name.' }),
  outcome: z
    .enum(['approved', 'declined'])
    .optional()
    .meta({ description: "For an unknown outcome: what the processor's own records say." }),
  reference: Name.optional(),
  resume: z.boolean().default(false).meta({
    description:
      'For a payment whose workflow was stopped: carry on, instead of releasing what it holds.',
  }),
});

/** Settling an unknown outcome or a stopped workflow lets that move the money. Any other item is only taken off the list. */
export async function settleAttentionItem(
  tx: Tx,
  vault: Vault,
  ref: Ref,
  actor: string,
  { reason, outcome, reference, resume }: z.infer<typeof Settlement>,
): Promise<void> {
  const { kind, subjectId, resolvedAt } = await getAttention(tx, ref);
  const gone = (): Error =>
    conflict('already_settled', 'The item has been settled, or has gone away by itself.');
  if (resolvedAt) throw gone();
  if ((kind === 'outcomeUnknown') !== (outcome !== undefined)) {
    throw invalid(
      'invalid_request',
      'outcome is needed for an unknown outcome, and for nothing else.',
      'outcome',
    );
  }
  if (outcome) {
    const operation = await lockOperation(tx, { merchantId: ref.merchantId, id: subjectId });
    // The processor's own word may have come in since the item was read.
    if ((await getAttention(tx, ref)).resolvedAt) throw gone();
    const found: Outcome =
      outcome === 'approved'
        ? { state: outcome, reference: reference ?? operation.reference ?? ref.id }
        : { state: outcome, code: 'settled_by_operator' };
    await reportOutcome(tx, vault, operation, found, 'settled by an operator');
  }
  if (kind === 'workflowStopped') await restartWorkflow(tx, { ...ref, id: subjectId }, resume);
  if (!(await markSettled(tx, ref, actor, reason))) throw gone();
}
