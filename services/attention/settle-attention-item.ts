import type { AttentionItem } from '../../core/attention/attention-item.ts';
import type { Outcome } from '../../core/processors/operation.ts';
import { SETTLED_BY_OPERATOR } from '../../core/processors/recognize.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, invalid, required } from '../../core/refusal.ts';
import { getAttention, markSettled } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { lockOperation } from '../../db/processors/operations.ts';
import type { Vault } from '../../db/secrets.ts';
import { DEBT_RESOLUTIONS, type DebtResolution, settleDebt } from '../orders/settle-debt.ts';
import { reportOutcome } from '../processors/report-outcome.ts';
import { resumeOperations } from '../processors/resume-operations.ts';
import type { MatchResolution } from '../refunds/match-outside-refund.ts';
import { MATCH_RESOLUTIONS, matchOutsideRefund } from '../refunds/match-outside-refund.ts';
import { restartWorkflow } from './restart-workflow.ts';

export interface SettlementInput {
  reason: string;
  /** For an unknown outcome: what the processor's own records say. */
  outcome?: 'approved' | 'declined';
  reference?: string;
  /** For a stopped payment: carry on, instead of releasing what it holds. */
  resume: boolean;
  /** For money that is owed, and for a refund at the processor that may have paid an external part. */
  resolution?: DebtResolution | MatchResolution;
}

/** Settling an unknown outcome, a stopped workflow, a debt, a doubt or a fault acts on it. Any other item is only closed. */
export async function settleAttentionItem(
  tx: Tx,
  vault: Vault,
  ref: Ref,
  actor: string,
  { reason, outcome, reference, resume, resolution }: SettlementInput,
): Promise<void> {
  const { kind, subjectId, orderId, resolvedAt } = await getAttention(tx, ref);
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
  checkResolution(kind, resolution);
  if (resolution) {
    const order = await lockOrder(tx, { ...ref, id: required(orderId, 'order') });
    // The amount may have changed, or been paid, since the item was read.
    if ((await getAttention(tx, ref)).resolvedAt) throw gone();
    if (resolution === 'samePayment' || resolution === 'separatePayments')
      await matchOutsideRefund(tx, order, subjectId, resolution);
    else await settleDebt(tx, order, resolution, reason);
  }
  if (outcome) {
    if (orderId) await lockOrder(tx, { ...ref, id: orderId });
    const operation = await lockOperation(tx, { merchantId: ref.merchantId, id: subjectId });
    // The processor's own word may have come in since the item was read.
    if ((await getAttention(tx, ref)).resolvedAt) throw gone();
    const found: Outcome =
      outcome === 'approved'
        ? { state: outcome, reference: reference ?? operation.reference ?? ref.id }
        : { state: outcome, code: SETTLED_BY_OPERATOR };
    await reportOutcome(tx, vault, operation, found, 'settled by an operator');
  }
  if (kind === 'workflowStopped') await restartWorkflow(tx, { ...ref, id: subjectId }, resume);
  if (kind === 'processorFault')
    await resumeOperations(
      tx,
      { ...ref, id: subjectId.replace(/\/.*/, '') },
      'settled by an operator',
    );
  if (!(await markSettled(tx, ref, actor, reason))) throw gone();
}

const RESOLUTIONS: Partial<Record<AttentionItem['kind'], readonly string[]>> = {
  moneyOwed: DEBT_RESOLUTIONS,
  refundUnmatched: MATCH_RESOLUTIONS,
};

function checkResolution(kind: AttentionItem['kind'], resolution: string | undefined): void {
  const allowed = RESOLUTIONS[kind];
  if (allowed ? allowed.includes(resolution ?? '') : resolution === undefined) return;
  const message = allowed
    ? `resolution must be ${allowed.join(' or ')}.`
    : `An item of the kind ${kind} takes no resolution.`;
  throw invalid('invalid_request', message, 'resolution');
}
