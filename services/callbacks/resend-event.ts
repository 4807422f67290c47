import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import { deliver } from '../../core/workflows/messages.ts';
import { getEvent, mayBeRejected, startNextRound } from '../../db/callbacks/events.ts';
import type { Tx } from '../../db/client/database.ts';
import { deliveryOf, endpointOf } from './address-event.ts';

/** Starts a new round of attempts, which supersedes a round that is still running. */
export async function resendEvent(tx: Tx, ref: Ref): Promise<void> {
  const before = await getEvent(tx, ref);
  if (before.erasedAt)
    throw conflict('event_erased', 'The event has been erased with its customer.');
  const isAwaited = before.awaited && before.round === 1 && before.state === 'pending';
  if (
    isAwaited &&
    ((await endpointOf(tx, before))?.required ||
      (await mayBeRejected(tx, { ...ref, id: before.subjectId })))
  ) {
    throw conflict(
      'delivery_running',
      'A payment depends on this delivery. Let its schedule run out first.',
    );
  }
  await startNextRound(tx, ref);
  const event = await getEvent(tx, ref);
  const delivery = await deliveryOf(tx, event);
  if (!delivery)
    throw conflict('endpoint_not_set', `There is no ${event.purpose} endpoint to send to.`);
  await tx.enqueue(deliver(delivery, event));
}
