import type { MerchantEvent } from '../../core/callbacks/event.ts';
import { deliver } from '../../core/workflows/messages.ts';
import { insertEvent } from '../../db/callbacks/events.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { deliveryOf } from './address-event.ts';

export type NewEvent = Pick<
  MerchantEvent,
  'merchantId' | 'purpose' | 'type' | 'orderId' | 'subjectId'
> & {
  /** Called only if there is someone to tell. */
  data(): object | Promise<object>;
  awaited?: boolean;
  url?: string | undefined;
  /** Whether it reports a failure that the merchant itself caused. */
  causedByMerchant?: boolean;
  /** Whether it follows a manual payment's authorization. */
  followsAuthorization?: boolean;
};

/**
 * Commits an event with the change that it reports. Returns false, and stores nothing, if there is no
 * endpoint for it, or only one whose dialect has no words for it.
 */
export async function publishEvent(
  tx: Tx,
  { awaited = false, data, url, causedByMerchant, followsAuthorization, ...news }: NewEvent,
): Promise<boolean> {
  const event = {
    ...news,
    id: newId('evt'),
    state: 'pending' as const,
    round: 1,
    awaited,
    url: url ?? null,
    createdAt: tx.now,
  };
  const delivery = await deliveryOf(tx, { ...event, causedByMerchant, followsAuthorization });
  if (!delivery) return false;
  await insertEvent(tx, event, await data());
  if (!awaited) await tx.enqueue(deliver(delivery, event));
  return true;
}
