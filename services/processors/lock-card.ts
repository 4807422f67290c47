import type { Order } from '../../core/orders/order.ts';
import type { Tender } from '../../core/payments/tender.ts';
import type { Movement } from '../../core/processors/movement.ts';
import type { Operation } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { findImported, tendersOfOrder } from '../../db/payments/tenders.ts';
import {
  findOperationAt,
  operationsNamed,
  operationsOfTender,
} from '../../db/processors/operations.ts';

/** The tender that a movement is about, which is nearly always a card, loaded under its order's lock. */
export interface LockedCard {
  processor: Ref;
  order: Order;
  tender: Tender;
  /** Null for an imported tender. */
  authorization: Operation | null;
  /** All of the tender's. */
  operations: Operation[];
}

/** Undefined if the money is not that of an order of ours: other systems may share the processor's account. */
export async function lockCard(
  tx: Tx,
  processor: Ref,
  named: Movement['authorization'],
): Promise<LockedCard | undefined> {
  const { merchantId } = processor;
  const operation = await findNamed(tx, processor, named);
  const place =
    operation ?? (named.reference ? await findImported(tx, processor, named.reference) : undefined);
  if (!place?.orderId) return undefined;
  const order = await lockOrder(tx, { merchantId, id: place.orderId });
  const tender = required(
    (await tendersOfOrder(tx, order)).find(({ id }) => id === place.tenderId),
    'tender',
  );
  const operations = await operationsOfTender(tx, tender);
  const authorizationId =
    operation?.type === 'authorize' ? operation.id : operation?.authorizationId;
  const authorization = operations.find(({ id }) => id === authorizationId) ?? null;
  return { processor, order, tender, authorization, operations };
}

/** Some processors name a payment by its capture. */
async function findNamed(
  db: Db,
  processor: Ref,
  { key, reference }: Movement['authorization'],
): Promise<Operation | undefined> {
  const found = [
    ...(key ? [await findOperationAt(db, processor, key)] : []),
    ...(reference ? await operationsNamed(db, processor, reference) : []),
  ];
  return found.find((it) => it?.type === 'authorize' || it?.type === 'capture');
}
