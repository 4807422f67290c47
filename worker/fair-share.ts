import { ApplicationFailure } from '@temporalio/common';
import type { ActivityInterceptorsFactory } from '@temporalio/worker';
import type { Ref } from '../core/ref.ts';
import type { Room } from '../core/room.ts';
import { MINUTE_MS, SECOND_MS } from '../core/time.ts';
import { isUsual } from '../core/workflows/first-attempts.ts';

/**
 * Keeps a merchant whose endpoint hangs from filling the worker's slots. Each kind of call has its own
 * share, so that its hanging deliveries do not hold up its cards either. A call over the share has not
 * begun, and goes back to Temporal, where it waits without a slot and adds nothing to the history.
 */
export function fairShare(share: Room): ActivityInterceptorsFactory {
  return ({ info: { isLocal, activityType, attempt } }) => {
    if (isLocal && !isUsual(activityType)) return {};
    return {
      inbound: {
        async execute(input, next) {
          const key = `${(input.args[0] as Ref | undefined)?.merchantId} ${activityType}`;
          const leave = share.enter(key);
          if (!leave) throw overShare(attempt);
          return next(input).finally(leave);
        },
      },
    };
  };
}

/** The wait doubles, or a long backlog's retries would crowd Temporal as its calls would have crowded us. */
function overShare(attempt: number): ApplicationFailure {
  const longestMs = Math.min(2 ** attempt * SECOND_MS, 2 * MINUTE_MS);
  return ApplicationFailure.create({
    message: 'This merchant has too many such calls in flight.',
    category: 'BENIGN',
    nextRetryDelay: Math.round(longestMs * (0.5 + Math.random() / 2)),
  });
}
