/** The attention items for what no endpoint could be told. A line has one at most, which is up to date. */

import type { Appeasement, Line } from '../../core/appeasements/appeasement.ts';
import type { LineChange } from '../../core/appeasements/handover.ts';
import type { Ref } from '../../core/ref.ts';
import { openKindsOf, resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';

export async function flagUntoldOrder(
  tx: Tx,
  appeasement: Appeasement,
  line: Line,
  onHold: boolean,
): Promise<void> {
  const message = `No endpoint could be told to pay a refund of ${appeasement.id}: ${describe(line, onHold)}.`;
  await flag(tx, appeasement, line, 'appeasementToPay', message);
}

/** `neverHeardOf`: the line has ended while its order still waited for a person to pass it on. */
export async function flagUntoldChange(
  tx: Tx,
  appeasement: Appeasement,
  { before, after, onHold, bearsOnMoney }: LineChange,
  told: boolean,
): Promise<'neverHeardOf' | undefined> {
  if (!bearsOnMoney && before.state === 'COMPLETE') return undefined;
  const subject = subjectOf(appeasement, before);
  const orderWaits = (await openKindsOf(tx, subject)).includes('appeasementToPay');
  await resolveAttentionItems(tx, subject);
  if (after?.state === 'COMPLETE' && before.state !== 'COMPLETE') return undefined;
  if (orderWaits) {
    if (!after || after.state === 'CANCELED') return 'neverHeardOf';
    await flagUntoldOrder(tx, appeasement, after, onHold);
  } else if (!told) {
    const what = bearsOnMoney
      ? `It was ${describe(before, false)}, and is now ${after ? describe(after, onHold) : 'removed'}`
      : `It is still ${describe(before, onHold)}, with other details`;
    const message = `No endpoint could be told that a refund of ${appeasement.id} has changed. ${what}.`;
    await flag(tx, appeasement, before, 'appeasementChanged', message);
  }
  return undefined;
}

function flag(
  tx: Tx,
  appeasement: Appeasement,
  line: Line,
  kind: 'appeasementToPay' | 'appeasementChanged',
  message: string,
): Promise<void> {
  const { merchantId, id: subjectId } = subjectOf(appeasement, line);
  return openAttentionItem(tx, {
    merchantId,
    kind,
    subjectId,
    orderId: appeasement.orderId,
    message,
  });
}

/** Not the line's part, which an edit replaces and a coupon lacks. Imports may share ids of lines. */
function subjectOf({ merchantId, id }: Appeasement, line: Line): Ref {
  return { merchantId, id: `${id}/${line.id}` };
}

function describe({ amount, refundType, state }: Line, onHold: boolean): string {
  const what = amount.isZero() ? `a ${refundType}` : `${amount.describe()} as ${refundType}`;
  if (state === 'INCOMPLETE') return onHold ? `${what} (on hold)` : what;
  return `${what} (${state === 'COMPLETE' ? 'paid' : state.toLowerCase()})`;
}
