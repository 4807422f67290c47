import type { Tender } from '../../core/payments/tender.ts';
import type { Step } from '../../core/processors/card-steps.ts';
import type { Operation } from '../../core/processors/operation.ts';
import { LINEAGE_LENGTH, lineageOf, withoutTimes } from '../../core/recovery/lineage.ts';
import { digestOf } from '../../db/ids.ts';

/**
 * The key under which a processor gets an operation, and keeps it with its own record. It follows from
 * the request and from what is asked, so a repeat sends the same key even if Postgres has forgotten both.
 */
export function operationKey(recordId: string, asked: readonly unknown[]): string {
  const digest = digestOf([withoutTimes(recordId), ...asked], 26 - LINEAGE_LENGTH);
  return `op_${lineageOf(recordId)}${digest}`;
}

/** The amount is part of it, so that an answer which is replayed is never about another amount. */
export function keyOfStep(
  recordId: string,
  tender: Tender,
  { type, amount, authorizationId }: Step,
  earlier: readonly Operation[],
): string {
  const card = tender.imported ? (tender.reference ?? tender.id) : withoutTimes(tender.id);
  const asked = [tender.merchantId, tender.orderId, card, type, authorizationId, amount.describe()];
  for (let attempt = 0; ; attempt += 1) {
    const key = operationKey(recordId, [...asked, attempt]);
    if (!earlier.some(({ id }) => id === key)) return key;
  }
}
