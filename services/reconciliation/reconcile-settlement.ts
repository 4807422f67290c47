import type { SettlementFile } from '../../connectors/settlement-file/index.ts';
import { noFindings, type Reconciliation } from '../../core/reconciliation/report.ts';
import type { Ref } from '../../core/ref.ts';
import { Refusal } from '../../core/refusal.ts';
import { later, MINUTE_MS } from '../../core/time.ts';
import type { Database, Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { deleteFindings } from '../../db/reconciliation/findings.ts';
import {
  advanceReconciliation,
  getReconciliation,
  insertReconciliation,
  reconciliationsSilentSince,
} from '../../db/reconciliation/reconciliations.ts';
import { deleteRows } from '../../db/reconciliation/settlement-rows.ts';
import type { Context } from '../context.ts';
import { checkPeriod, compareFile, type Period } from './compare-file.ts';

/** A process that is at work reports its progress every few seconds at most. */
const SILENCE_MS = 5 * MINUTE_MS;

const INTERRUPTED = 'The comparison was interrupted. Send the file again, under a new key.';

export interface Upload {
  processor: Ref;
  file: SettlementFile;
  period: Period;
}

async function open(tx: Tx, upload: Upload, isPaged: boolean): Promise<Reconciliation> {
  const { processor, file, period } = upload;
  checkPeriod(period);
  const { from = period.to ?? tx.now, to = from } = period;
  const reconciliation: Reconciliation = {
    merchantId: processor.merchantId,
    id: newId('rec'),
    processorId: processor.id,
    state: 'processing',
    percent: 0,
    failure: null,
    isPaged,
    summary: {
      layout: file.layout,
      warnings: file.warnings,
      from: from.toISOString(),
      to: to.toISOString(),
      counts: noFindings(),
      totals: [],
    },
    createdAt: tx.now,
  };
  await insertReconciliation(tx, reconciliation);
  return reconciliation;
}

/** For a small file. It is one transaction, so a file that is refused leaves nothing behind. */
export async function reconcileSettlement(tx: Tx, upload: Upload): Promise<string> {
  const reconciliation = await open(tx, upload, false);
  const summary = await compareFile(tx, reconciliation, upload.file, upload.period, async () => {});
  await advanceReconciliation(
    tx,
    reconciliation,
    { state: 'complete', percent: 100, summary },
    tx.now,
  );
  return reconciliation.id;
}

/** For a large file, which `finishReconciliation` then works through. */
export function startReconciliation(tx: Tx, upload: Upload): Promise<Reconciliation> {
  return open(tx, upload, true);
}

/** Runs in the process that has the file. A fault is recorded on the reconciliation, and is not thrown. */
export async function finishReconciliation(
  { database, clock, log }: Context,
  reconciliation: Reconciliation,
  { file, period }: Upload,
): Promise<void> {
  async function advance(change: Parameters<typeof advanceReconciliation>[2]): Promise<void> {
    if (!(await advanceReconciliation(database, reconciliation, change, clock())))
      throw new Error('The reconciliation has been given up.');
  }
  try {
    const summary = await compareFile(database, reconciliation, file, period, (percent) =>
      advance({ percent: Math.min(99, Math.floor(percent)) }),
    );
    await advance({ state: 'complete', percent: 100, summary });
  } catch (err) {
    if (!(err instanceof Refusal)) log.error({ err }, 'Could not compare a settlement file');
    await fail(database, reconciliation, err instanceof Refusal ? err.message : INTERRUPTED).catch(
      (err: unknown) => log.warn({ err }, 'Could not mark a reconciliation as failed'),
    );
  }
}

/** The file was on the disk of the process that stopped, so no other can carry on. */
export async function failAbandonedReconciliations({ database, clock }: Context): Promise<void> {
  for (const ref of await reconciliationsSilentSince(database, later(clock(), -SILENCE_MS)))
    await fail(database, ref, INTERRUPTED);
}

function fail(database: Database, ref: Ref, failure: string): Promise<void> {
  return database.transaction(async (tx) => {
    await advanceReconciliation(tx, ref, { state: 'failed', failure }, tx.now);
    // It may have been completed after all, with only the reply lost.
    if ((await getReconciliation(tx, ref)).state !== 'failed') return;
    await deleteRows(tx, ref);
    await deleteFindings(tx, ref);
  });
}
