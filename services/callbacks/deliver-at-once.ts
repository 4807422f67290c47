/**
 * Most events are delivered at the first attempt, and then need no workflow. The message that would
 * start one stays in the outbox during that attempt, so the relay starts it if this process dies.
 */

import { addAbortListener, setMaxListeners } from 'node:events';
import type { DeliveryState } from '../../core/callbacks/event.ts';
import type { Room } from '../../core/room.ts';
import { SECOND_MS } from '../../core/time.ts';
import type { DeliveryInput, Message } from '../../core/workflows/contracts.ts';
import type { Db } from '../../db/client/connection.ts';
import type { OutboxSender, Queued } from '../../db/client/outbox.ts';
import { keepFromRelay } from '../../db/client/outbox.ts';
import { TraceScope } from '../../db/client/tracing.ts';
import type { Context } from '../context.ts';
import { attemptsMade } from './address-event.ts';
import { attemptDelivery } from './attempt-delivery.ts';

/** So that hanging endpoints cannot fill the process. The rest go to their workflows at once. */
const MOST_AT_ONCE = 200;

/** How long a process that is stopping waits for them. */
const GRACE_MS = 10 * SECOND_MS;

/** Sends as `sendToTemporal` does, but makes an event's first attempt itself, within its merchant's `share`. */
export function deliveringAtOnce(
  context: Context,
  sendToTemporal: (message: Message) => Promise<void>,
  share: Room,
  stop: AbortSignal,
): OutboxSender {
  let underWay = 0;
  const giveUp = new AbortController();
  setMaxListeners(MOST_AT_ONCE, giveUp.signal);
  addAbortListener(stop, () => setTimeout(() => giveUp.abort(), GRACE_MS).unref());
  return async (queued) => {
    const { message } = queued;
    const input = deliveryIn(message);
    const leave =
      input?.scheduleMs[0] === 0 &&
      underWay < MOST_AT_ONCE &&
      share.enter(`${input.merchantId} attemptDelivery`);
    if (!leave) return sendToTemporal(message);
    const { orderId, requestId, paymentId } = message;
    underWay += 1;
    const firstMs = context.clock().getTime();
    const state = await new TraceScope({ orderId: orderId ?? undefined, requestId, paymentId })
      .run(() => attemptFirst(context, queued, input, firstMs, giveUp.signal))
      .finally(() => {
        underWay -= 1;
        leave();
      });
    const rest: DeliveryInput = { ...input, made: { firstMs, attempts: 1 } };
    if (state === 'pending') await sendToTemporal({ ...message, input: rest });
  };
}

/** For the relay, whose message may have had its first attempt in a process that then died. */
export async function withAttemptsMade(db: Db, message: Message): Promise<Message> {
  const input = deliveryIn(message);
  const rest = input && { ...input, made: await attemptsMade(db, input) };
  return rest ? { ...message, input: rest } : message;
}

function deliveryIn({ process, action, input }: Message): DeliveryInput | undefined {
  return process === 'delivery' && action === 'start' ? (input as DeliveryInput) : undefined;
}

/** Throws if the process is stopped first, which leaves the message to the relay. */
async function attemptFirst(
  context: Context,
  queued: Queued,
  { scheduleMs: _, ...round }: DeliveryInput,
  atMs: number,
  stop: AbortSignal,
): Promise<DeliveryState> {
  const { database, clock } = context;
  // If this fails, the worst is a second call under the same event id.
  const renew = (): void => void keepFromRelay(database, queued, clock()).catch(() => {});
  const timer = setInterval(renew, SECOND_MS);
  let listener: Disposable | undefined;
  try {
    return await new Promise((resolve, reject) => {
      listener = addAbortListener(stop, () =>
        reject(new Error('The worker stopped during a delivery.')),
      );
      attemptDelivery(context, round, { number: 1, atMs }).then(resolve, reject);
    });
  } finally {
    clearInterval(timer);
    listener?.[Symbol.dispose]();
  }
}
