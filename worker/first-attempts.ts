import type { ActivityInterceptorsFactory } from '@temporalio/worker';
import type { Ref } from '../core/ref.ts';
import { Room } from '../core/room.ts';
import {
  CONTINUES_AS_ACTIVITY,
  FIRST_ATTEMPT_MS,
  isUsual,
} from '../core/workflows/first-attempts.ts';

/** Each holds one of the worker's workflow task slots for as long as it waits. */
export const MOST_FIRST_ATTEMPTS = 200;

/** So that one merchant's hanging calls leave the others room. */
const MOST_PER_MERCHANT = 80;

/**
 * Runs the first attempt at an outbound step, which comes as a local activity. A slow call is not cut
 * short: it goes on here, and the regular activity that follows joins it. If another worker gets that
 * activity, it repeats the call under its key.
 */
export function firstAttempts(): ActivityInterceptorsFactory {
  const running = new Map<string, Promise<unknown>>();
  const room = new Room(MOST_FIRST_ATTEMPTS, MOST_PER_MERCHANT);
  return ({ info: { isLocal, activityType: step } }) => {
    if (!isUsual(step)) return {};
    return {
      inbound: {
        async execute(input, next) {
          const key = JSON.stringify([step, input.args]);
          if (!isLocal) {
            const joined = (await running.get(key)) ?? CONTINUES_AS_ACTIVITY;
            return joined === CONTINUES_AS_ACTIVITY ? next(input) : joined;
          }
          const leave = !running.has(key) && room.enter((input.args[0] as Ref).merchantId);
          if (!leave) return CONTINUES_AS_ACTIVITY;
          // The regular activity meets the same fault, and is retried and judged as any other.
          const attempt = next(input)
            .catch(() => CONTINUES_AS_ACTIVITY)
            .finally(() => running.delete(key));
          running.set(key, attempt);
          return within(FIRST_ATTEMPT_MS[step], attempt).finally(leave);
        },
      },
    };
  };
}

function within(limitMs: number | null, attempt: Promise<unknown>): Promise<unknown> {
  if (limitMs === null) return attempt;
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, limitMs, CONTINUES_AS_ACTIVITY);
    void attempt.then(resolve).finally(() => clearTimeout(timer));
  });
}
