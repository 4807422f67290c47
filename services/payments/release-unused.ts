import { hasEnded } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import type { Database, Tx } from '../../db/client/database.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { findUnused } from '../../db/payments/unused-authorizations.ts';
import { requestCancel } from './cancel-payment.ts';
import { requestReversal } from './request-reversal.ts';
import { savePayment } from './save-payment.ts';

const BATCH = 100;

/** Has the next batch of unused authorizations released, for every merchant. Returns how many. */
export async function releaseUnusedBatch(database: Database): Promise<number> {
  const payments = await findUnused(database, {}, BATCH);
  for (const ref of payments) await database.transaction((tx) => releaseUnused(tx, ref));
  return payments.length;
}

/** The same for one merchant, who does not want to wait for the schedule. Returns the payments' ids. */
export async function releaseUnusedNow(
  tx: Tx,
  scope: { merchantId: string; payType?: string },
  limit: number,
): Promise<string[]> {
  const payments = await findUnused(tx, scope, limit);
  for (const ref of payments) await releaseUnused(tx, ref);
  return payments.map(({ id }) => id);
}

async function releaseUnused(tx: Tx, ref: Ref): Promise<void> {
  const payment = await lockPayment(tx, ref);
  await savePayment(tx, payment, { ...payment, reversal: 'forced' });
  if (hasEnded(payment) || payment.reversal === 'skipped')
    await requestReversal(tx, ref, 'periodic reversal');
  else await requestCancel(tx, ref);
}
