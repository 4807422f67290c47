import { withAutomaticCapture } from '../../core/payments/capture.ts';
import type { Ref } from '../../core/ref.ts';
import { automaticCaptureId } from '../../core/workflows/contracts.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { settleCapture } from './book-capture.ts';
import { planAndHold } from './hold-tenders.ts';

/** With nobody to call between them, the hold and the capture are one step. True if that ended the payment. */
export async function takeOwnTenders(tx: Tx, ref: Ref): Promise<boolean> {
  const stored = await lockPayment(tx, ref);
  const payment = withAutomaticCapture(await planAndHold(tx, stored));
  return settleCapture(tx, stored, payment, automaticCaptureId(ref));
}
