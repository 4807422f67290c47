import { traitsOf } from '../../connectors/processors/index.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import { run } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { getProcessor, processorsAfter, setSyncTimes } from '../../db/processors/processors.ts';

const BATCH = 100;

/** Has a processor asked now for what has moved since it was last asked. */
export async function requestSync(tx: Tx, ref: Ref): Promise<void> {
  const processor = await getProcessor(tx, ref);
  if (!traitsOf(processor).listsMovements)
    throw conflict(
      'sync_not_supported',
      `${processor.name} cannot list its movements. Send its settlement file instead.`,
    );
  await setSyncTimes(tx, ref, { syncAskedAt: tx.now });
  await tx.enqueue(run('processorSync', ref, 'requested'));
}

/** The same for the next processors of all merchants. Returns where to go on, or null after the last. */
export async function requestSyncBatch(tx: Tx, afterId: string): Promise<string | null> {
  const processors = await processorsAfter(tx, afterId, BATCH);
  for (const processor of processors.filter((it) => traitsOf(it).listsMovements))
    await tx.enqueue(run('processorSync', processor, 'daily'));
  return processors.at(BATCH - 1)?.id ?? null;
}
