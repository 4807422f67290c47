import { reconcile, type SettledRow } from '../../core/processors/reconciliation.ts';
import type { Ref } from '../../core/ref.ts';
import { invalid } from '../../core/refusal.ts';
import { DAY_MS } from '../../core/time.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import {
  insertReconciliation,
  settledBetween,
  settledNamed,
} from '../../db/processors/reconciliations.ts';

const MAX_OPERATIONS = 50_000;

/** Without a period, it is the UTC days from the first to the last of our operations that the file names. */
export async function reconcileSettlement(
  tx: Tx,
  processor: Ref,
  rows: readonly SettledRow[],
  period: { from?: Date | undefined; to?: Date | undefined },
): Promise<string> {
  const { merchantId, id: processorId } = processor;
  const named = await settledNamed(
    tx,
    processor,
    rows.map(({ reference }) => reference),
  );
  const dayOf = (index: number, plus: number): Date | undefined => {
    const createdAt = named.at(index)?.createdAt;
    return createdAt && new Date((Math.floor(createdAt.getTime() / DAY_MS) + plus) * DAY_MS);
  };
  const { from = dayOf(0, 0), to = dayOf(-1, 1) ?? tx.now } = period;
  // With no period nothing could be missing, and a wrong file would look clean.
  if (!from)
    throw invalid('invalid_request', 'The file names none of our operations. Add ?from=.', 'from');
  if (from >= to) throw invalid('invalid_request', 'from must be before to.', 'from');
  const except = named.map(({ id }) => id);
  const others = await settledBetween(tx, processor, {
    from,
    to,
    except,
    limit: MAX_OPERATIONS + 1,
  });
  if (others.length > MAX_OPERATIONS)
    throw invalid(
      'invalid_request',
      `Over ${MAX_OPERATIONS} operations of this period are not in the file. Name a shorter one.`,
      'from',
    );
  const report = {
    from: from.toISOString(),
    to: to.toISOString(),
    ...reconcile(rows, [...named, ...others]),
  };
  const id = newId('rec');
  await insertReconciliation(tx, { merchantId, id, processorId, report, createdAt: tx.now });
  return id;
}
