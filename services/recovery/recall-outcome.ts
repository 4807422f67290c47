import type { Processor, ProcessorRequest } from '../../connectors/processors/processor.ts';
import type { Operation, Outcome } from '../../core/processors/operation.ts';
import { lineageOf } from '../../core/recovery/lineage.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import {
  deleteForgotten,
  findForgotten,
  saveForgotten,
} from '../../db/recovery/forgotten-requests.ts';
import type { Context } from '../context.ts';
import { followNews } from '../processors/follow-movement.ts';
import { recordOutcome } from '../processors/record-outcome.ts';

/**
 * What an authorization or a payout came to before a restore, if `recover` has found that out. A
 * processor would say the same under the same key, but only for as long as it remembers the key.
 */
export async function recallOutcome(
  context: Context,
  processor: Processor,
  { merchantId, processorId, id: key, type }: Operation,
  request: ProcessorRequest,
): Promise<Outcome | undefined> {
  if (type !== 'authorize' && type !== 'payout') return undefined;
  const { database } = context;
  const forgotten = { merchantId, lineage: lineageOf(key) };
  const moved = await findForgotten(database, forgotten);
  if (!moved) return undefined;
  const { [key]: reference, ...others } = moved;
  const isLast = Object.keys(others).length === 0;
  // The first request has taken another amount, or was a later try of a plan's charge.
  if (!reference && !isLast) return { state: 'declined', code: 'paid_before_restore' };
  if (reference && type === 'authorize') {
    const since = await processor.inspect?.({ ...request, reference });
    if (since && 'cause' in since) return { state: 'unknown', cause: since.cause, reference };
    await followNews(context, { merchantId, id: processorId }, since?.news ?? []);
  }
  await database.transaction(async (tx) => {
    // Kept in the same commit, so that a crash cannot lead to the request being sent after all.
    if (reference)
      await recordOutcome(
        tx,
        context.vault,
        { merchantId, id: key },
        { state: 'approved', reference },
      );
    if (!isLast) return saveForgotten(tx, forgotten, others);
    await deleteForgotten(tx, forgotten);
    await resolveAttentionItems(tx, { merchantId, id: subjectOf(forgotten.lineage) });
  });
  return reference ? { state: 'approved', reference } : undefined;
}

/** Of the attention item about a forgotten request. The keys that it sent to the processor begin so. */
export function subjectOf(lineage: string): string {
  return `op_${lineage}`;
}
