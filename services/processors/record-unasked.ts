import type { Operation } from '../../core/processors/operation.ts';
import type { Tx } from '../../db/client/database.ts';
import { insertOperation } from '../../db/processors/operations.ts';
import type { LockedCard } from './lock-card.ts';

type Unasked = Pick<Operation, 'type' | 'process' | 'ownerId' | 'amount' | 'details'> & {
  reference: string;
};

/** Kept among our own operations, so that whatever is asked next allows for it, and reconciliation finds it. */
export function recordUnasked(
  tx: Tx,
  { processor, tender, authorization }: LockedCard,
  unasked: Unasked,
): Promise<Operation> {
  return insertOperation(tx, {
    ...unasked,
    merchantId: processor.merchantId,
    processorId: processor.id,
    orderId: tender.orderId,
    tenderId: tender.id,
    authorizationId: authorization?.id ?? null,
    step: `${authorization?.id}:${unasked.reference}`,
    state: 'approved',
    details: { ...unasked.details, unasked: true },
  });
}
