import type { DeliveryState, Round } from '../../core/callbacks/event.ts';
import { endRound, getEvent } from '../../db/callbacks/events.ts';
import type { Tx } from '../../db/client/database.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';

/** Gives up a round that is still pending, and opens an attention item for its event. */
export async function markUndelivered(tx: Tx, ref: Round): Promise<DeliveryState> {
  const ended = await endRound(tx, ref, 'undelivered');
  const { merchantId, id, type, orderId, subjectId, round, state } = await getEvent(tx, ref);
  if (ended) {
    const message = `${type} for ${subjectId} was never delivered.`;
    await openAttentionItem(tx, {
      merchantId,
      kind: 'eventUndelivered',
      subjectId: id,
      orderId,
      message,
    });
  }
  return round === ref.round ? state : 'superseded';
}
