/** Tells the outside system what it is to pay, or else a person who can tell it. */

import { appeasementView, changeView } from '../../connectors/dialects/oracle/appeasement-view.ts';
import type { Appeasement, Line } from '../../core/appeasements/appeasement.ts';
import { type Handover, planHandover } from '../../core/appeasements/handover.ts';
import type { Purpose } from '../../core/callbacks/endpoint.ts';
import { vocabularyOf } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { type NewEvent, publishEvent } from '../callbacks/publish-event.ts';
import { flagUntoldChange, flagUntoldOrder } from './flag-untold.ts';

/** Returns the lines, with what the outside system now knows of each. A deleted appeasement has none. */
export async function handOver(tx: Tx, before: Appeasement, after: Appeasement): Promise<Line[]> {
  const handover = planHandover(before, after);
  await publishOrders(tx, after, handover);
  const { lines, changes } = handover;
  if (changes.length === 0) return lines;
  const told = await publishEvent(tx, {
    ...about(after),
    purpose: 'result',
    type: 'appeasement.changed',
    data: async () => changeView(after, changes, await vocabularyOf(tx, after.merchantId)),
  });
  const unheard = new Set<string>();
  for (const change of changes) {
    if ((await flagUntoldChange(tx, after, change, told)) === 'neverHeardOf')
      unheard.add(change.before.id);
  }
  // If such a line is revived, a change would mean nothing to them: it has to be ordered.
  return lines.map((line) => (unheard.has(line.id) ? { ...line, outsideOrder: 'none' } : line));
}

async function publishOrders(
  tx: Tx,
  appeasement: Appeasement,
  { submitted, ordered }: Handover,
): Promise<void> {
  const publish = (purpose: Purpose, lines: Line[]): Promise<boolean> =>
    publishEvent(tx, {
      ...about(appeasement),
      purpose,
      type: 'appeasement.submitted',
      data: async () => ({
        appeasement: appeasementView(
          { ...appeasement, lines },
          await vocabularyOf(tx, appeasement.merchantId),
        ),
      }),
    });
  if (submitted.length === 0 || (await publish('appeasementSubmit', submitted))) return;
  if (ordered.length === 0 || (await publish('result', ordered))) return;
  for (const line of ordered) await flagUntoldOrder(tx, appeasement, line, false);
}

function about({
  merchantId,
  orderId,
  id,
}: Appeasement): Pick<NewEvent, 'merchantId' | 'orderId' | 'subjectId'> {
  return { merchantId, orderId, subjectId: id };
}
