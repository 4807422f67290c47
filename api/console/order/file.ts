/** All that there is to know of one order. */
import type { Appeasement } from '../../../core/appeasement/appeasement.ts';
import type { Vocabulary } from '../../../core/appeasement/vocabulary.ts';
import type { Due } from '../../../core/due.ts';
import type { MerchantEvent } from '../../../core/endpoint.ts';
import type { Operation } from '../../../core/operation.ts';
import type { Payment } from '../../../core/payment.ts';
import type { Ref } from '../../../core/processes.ts';
import type { Standing } from '../../../core/returns/repayments.ts';
import { vocabularyOf } from '../../../db/appeasements/catalog.ts';
import { selectAppeasements } from '../../../db/appeasements/records.ts';
import { type AttentionItem, listAttention } from '../../../db/attention.ts';
import { type AuditEntry, listAudit } from '../../../db/audit.ts';
import type { Db } from '../../../db/connection.ts';
import { type Customer, getCustomer } from '../../../db/customers.ts';
import { loadDue } from '../../../db/due.ts';
import { listEvents } from '../../../db/events.ts';
import { selectOperations } from '../../../db/operations.ts';
import { getOrder } from '../../../db/orders.ts';
import { paymentsOfOrder } from '../../../db/payments.ts';
import { loadStanding } from '../../../db/returns.ts';
import { matching, sql } from '../../../db/sql.ts';

export interface OrderFile extends Standing {
  customer: Customer | undefined;
  due: Due;
  payments: Payment[];
  operations: Operation[];
  appeasements: Appeasement[];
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
    due: await loadDue(db, order, standing.limit.tenders),
    payments: await paymentsOfOrder(db, order),
    operations: await selectOperations(db, sql`${matching(own)} order by position`),
    appeasements: await selectAppeasements(
      db,
      merchantId,
      sql`a.order_id = ${orderId} order by a.id`,
    ),
    events: await listEvents(db, own, page),
    attention: [
      ...(await listAttention(db, { ...own, open: true }, page)),
      ...(await listAttention(db, { ...own, open: false }, page)),
    ],
    audit: await listAudit(db, { merchantId, subjectId: orderId }, page),
    vocabulary: await vocabularyOf(db, merchantId),
  };
}
