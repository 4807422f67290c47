import type { Operation } from '../../core/processors/operation.ts';
import { lineageOf } from '../../core/recovery/lineage.ts';
import type { Tx } from '../../db/client/database.ts';
import { idInLineage, newId } from '../../db/ids.ts';
import { insertOperation } from '../../db/processors/operations.ts';
import type { LockedCard } from './lock-card.ts';

type Unasked = Pick<Operation, 'type' | 'process' | 'ownerId' | 'amount' | 'details'> & {
  reference: string;
  /** Our own key for it, if we did ask and have forgotten. */
  key?: string | undefined;
};

/** Kept among our own operations, so that whatever is asked next allows for it, and reconciliation finds it. */
export function recordUnasked(
  tx: Tx,
  { processor, tender, authorization }: LockedCard,
  { key, ...unasked }: Unasked,
): Promise<Operation> {
  return insertOperation(tx, {
    ...unasked,
    id: key ?? newId('op'),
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

/** Names the refund or the capture under which it is booked, so that a repeat of a forgotten request finds it. */
export function idForUnasked(prefix: string, { operations }: LockedCard, key?: string): string {
  return key ? idInLineage(prefix, lineageOf(key), operations.length) : newId(prefix);
}
