import type { Outcome } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { getAttention, markSettled } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { lockOperation } from '../../db/processors/operations.ts';
import type { Vault } from '../../db/secrets.ts';
import { type DebtResolution, settleDebt } from '../orders/settle-debt.ts';
import { reportOutcome } from '../processors/report-outcome.ts';
import { restartWorkflow } from './restart-workflow.ts';

export interface SettlementInput {
  reason: string;
  /** For an unknown outcome: what the processor's own records say. */
  outcome?: 'approved' | 'declined';
  reference?: string;
  /** For a stopped payment: carry on, instead of releasing what it holds. */
  resume: boolean;
  /** For money that is owed. */
  resolution?: DebtResolution;
}

/** Settling an unknown outcome, a stopped workflow or a debt acts on it. Any other item is only closed. */
export async function settleAttentionItem(
  tx: Tx,
  vault: Vault,
  ref: Ref,
  actor: string,
  { reason, outcome, reference, resume, resolution }: SettlementInput,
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
  if ((kind === 'moneyOwed') !== (resolution !== undefined))
    throw invalid(
      'invalid_request',
      'resolution is needed for money that is owed, and for nothing else.',
      'resolution',
    );
  if (resolution) {
    const order = await lockOrder(tx, { ...ref, id: subjectId });
    // The amount may have changed, or been paid, since the item was read.
    if ((await getAttention(tx, ref)).resolvedAt) throw gone();
    await settleDebt(tx, order, resolution, reason);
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
