import type { OpenWork } from '../../core/recovery/open-work.ts';
import { workflowIdFor } from '../../core/recovery/open-work.ts';
import { paymentIdIn, paymentIdOf, type Trace } from '../../core/workflows/trace.ts';
import { getEvent } from '../../db/callbacks/events.ts';
import type { Db } from '../../db/client/connection.ts';
import { getPayment, traceOf } from '../../db/payments/payments.ts';

/** For a workflow that is started again from its rows: the payment that it is about, if any. */
export async function recallTrace(db: Db, work: OpenWork): Promise<Trace> {
  const id =
    work.workflow === 'delivery'
      ? paymentIdOf(await getEvent(db, work))
      : paymentIdIn(workflowIdFor(work));
  if (!id) return { orderId: work.orderId ?? undefined };
  return traceOf(await getPayment(db, { merchantId: work.merchantId, id }));
}
