import type { Source } from '../../core/sources/source.ts';
import { sourceView } from '../../core/sources/view.ts';
import type { Tx } from '../../db/client/database.ts';
import { saveSource } from '../../db/sources/sources.ts';
import { publishEvent } from '../callbacks/publish-event.ts';

/** Saves a source whose wait has ended, and tells the merchant. */
export async function decideSource(tx: Tx, source: Source): Promise<void> {
  await saveSource(tx, source);
  await announceSource(tx, source);
}

async function announceSource(tx: Tx, source: Source): Promise<void> {
  const { merchantId, id: subjectId, state } = source;
  await publishEvent(tx, {
    merchantId,
    purpose: 'result',
    type: `source.${state}`,
    orderId: null,
    subjectId,
    data: () => ({ source: sourceView(source) }),
  });
}
