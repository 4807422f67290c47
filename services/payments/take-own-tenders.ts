import { withAutomaticCapture } from '../../core/payments/capture.ts';
import type { Ref } from '../../core/ref.ts';
import { automaticCaptureId } from '../../core/workflows/contracts.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockFunds } from '../../db/locks.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { settleCapture } from './book-capture.ts';
import { isUnplanned, replan } from './hold-tenders.ts';

/** With nobody to call in between, our own tenders are taken without being held first. True if that ended the payment. */
export async function takeOwnTenders(tx: Tx, ref: Ref): Promise<boolean> {
  const stored = await lockPayment(tx, ref);
  const accounts = await lockFunds(tx, stored);
  const payment = withAutomaticCapture(
    isUnplanned(stored) ? await replan(tx, stored, accounts) : stored,
  );
  return settleCapture(tx, stored, payment, automaticCaptureId(ref));
}
