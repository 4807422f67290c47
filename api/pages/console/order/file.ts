/** All that there is to know of one order. */

import type { Appeasement } from '../../../../core/appeasements/appeasement.ts';
import type { Vocabulary } from '../../../../core/appeasements/vocabulary.ts';
import type { AttentionItem } from '../../../../core/attention/attention-item.ts';
import type { MerchantEvent } from '../../../../core/callbacks/event.ts';
import type { Concession } from '../../../../core/concessions/concession.ts';
import type { Customer } from '../../../../core/customers/customer.ts';
import type { Dispute } from '../../../../core/disputes/dispute.ts';
import { type Balance, balanceOf } from '../../../../core/orders/balance.ts';
import type { Standing } from '../../../../core/orders/standing.ts';
import type { Operation } from '../../../../core/processors/operation.ts';
import type { Ref } from '../../../../core/ref.ts';
import { type AuditEntry, listAudit } from '../../../../db/access/audit.ts';
import { appeasementsOfOrder } from '../../../../db/appeasements/appeasements.ts';
import { vocabularyOf } from '../../../../db/appeasements/catalog.ts';
import { listAttention } from '../../../../db/attention/items.ts';
import { listEvents } from '../../../../db/callbacks/events.ts';
import type { Db } from '../../../../db/client/connection.ts';
import { listConcessions } from '../../../../db/concessions/concessions.ts';
import { getCustomer } from '../../../../db/customers/customers.ts';
import { listDisputes } from '../../../../db/disputes/disputes.ts';
import { getOrder } from '../../../../db/orders/orders.ts';
import { loadStanding } from '../../../../db/orders/standing.ts';
import { operationsOfOrder } from '../../../../db/processors/operations.ts';

export interface OrderFile extends Standing {
  customer: Customer | undefined;
  balance: Balance;
  operations: Operation[];
  disputes: Dispute[];
  appeasements: Appeasement[];
  concessions: Concession[];
  events: MerchantEvent[];
  attention: AttentionItem[];
  audit: AuditEntry[];
  vocabulary: Vocabulary;
}

export async function loadFile(db: Db, ref: Ref): Promise<OrderFile> {
  const order = await getOrder(db, ref);
  const { merchantId, id: orderId, customerId } = order;
  const [standing, own, page] = [
    await loadStanding(db, order),
    { merchantId, orderId },
    { limit: 200 },
  ];
  return {
    ...standing,
    customer:
      customerId === null ? undefined : await getCustomer(db, { merchantId, id: customerId }),
    balance: balanceOf(standing),
    operations: await operationsOfOrder(db, order),
    disputes: await listDisputes(db, own, page),
    appeasements: await appeasementsOfOrder(db, order),
    concessions: await listConcessions(db, own, page),
    events: await listEvents(db, own, page),
    attention: [
      ...(await listAttention(db, { ...own, open: true }, page)),
      ...(await listAttention(db, { ...own, open: false }, page)),
    ],
    audit: await listAudit(db, { merchantId, subjectId: orderId }, page),
    vocabulary: await vocabularyOf(db, merchantId),
  };
}
