import type { Tender } from '../../core/payments/tender.ts';
import type { Step } from '../../core/processors/card-steps.ts';
import type { Operation } from '../../core/processors/operation.ts';
import { required } from '../../core/refusal.ts';
import type { WorkflowName } from '../../core/workflows/contracts.ts';
import type { Tx } from '../../db/client/database.ts';
import { operationFor } from '../processors/call-processor.ts';

/** What follows a tender's first authorization, on the same terms. */
export function laterOperation(
  tx: Tx,
  next: Step | Operation,
  tender: Tender,
  earlier: readonly Operation[],
  { process, serves }: { process: WorkflowName; serves: string },
): Promise<Operation> {
  const [first] = earlier;
  const { payType, siteId, country } = first?.details ?? {};
  // A card has had a token that lasts only since then, if it was given on the processor's page or was kept.
  const card = { ...tender, sealedToken: first?.sealedToken ?? tender.sealedToken };
  const ownerId = required(tender.paymentId, 'payment');
  return operationFor(tx, next, card, earlier, {
    process,
    ownerId,
    details: { payType, siteId, country, serves },
  });
}
