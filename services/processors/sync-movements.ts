import type { Ref } from '../../core/ref.ts';
import { HOUR_MS } from '../../core/time.ts';
import type { SyncPage } from '../../core/workflows/contracts.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import type { StoredProcessor } from '../../db/processors/processors.ts';
import { getProcessor, setSyncTimes } from '../../db/processors/processors.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import type { Context } from '../context.ts';
import { followNews } from './follow-movement.ts';
import { openProcessor } from './open-processor.ts';

/** A processor's clock is not ours, and its list can lag. What is listed twice is booked once. */
const OVERLAP_MS = HOUR_MS;

export async function firstSyncPage(tx: Tx, ref: Ref): Promise<SyncPage> {
  const { followedSince, syncedThrough } = await getProcessor(tx, ref);
  const sinceMs = Math.max(followedSince.getTime(), (syncedThrough?.getTime() ?? 0) - OVERLAP_MS);
  return { sinceMs, startedMs: tx.now.getTime(), cursor: null };
}

/** Books one page of a processor's movements. Returns the next page, or how the sync has ended. */
export async function syncMovements(
  context: Context,
  ref: Ref,
  page: SyncPage,
): Promise<SyncPage | 'done' | 'failed'> {
  const { database } = context;
  const stored = await getProcessor(database, ref);
  const { listMovements } = openProcessor(context, stored);
  if (!listMovements) return 'done';
  const { sinceMs, startedMs, cursor } = page;
  const listed = await listMovements({
    since: new Date(sinceMs),
    until: new Date(startedMs + OVERLAP_MS),
    cursor,
  });
  if ('cause' in listed) return fail(context, stored, listed.cause);
  await followNews(context, ref, listed.news);
  if (listed.cursor !== null)
    return listed.cursor === cursor
      ? fail(context, stored, 'It gave the same page again.')
      : { ...page, cursor: listed.cursor };
  await database.transaction(async (tx) => {
    await setSyncTimes(tx, ref, { syncedThrough: new Date(startedMs) });
    await resolveAttentionItems(tx, ref);
    tx.notify(ref.id);
  });
  return 'done';
}

async function fail(
  { database }: Context,
  { merchantId, id, name }: StoredProcessor,
  cause: string,
): Promise<'failed'> {
  const message = `${name} did not list its movements, so a refund or a chargeback may be missing here. ${cause}`;
  await database.transaction((tx) =>
    openAttentionItem(tx, {
      merchantId,
      kind: 'syncFailed',
      subjectId: id,
      orderId: null,
      message,
    }),
  );
  return 'failed';
}
