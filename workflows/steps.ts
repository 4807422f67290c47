import { proxyActivities, proxyLocalActivities } from '@temporalio/workflow';
import type { Activities, LocalActivities } from '../activities/index.ts';
import type { UsualStep } from '../core/workflows/first-attempts.ts';
import { CONTINUES_AS_ACTIVITY } from '../core/workflows/first-attempts.ts';
import { isOnFirstReleasesPath } from './released-paths.ts';

/**
 * A step throws only when our own side fails, such as Postgres being down, and then there is no
 * better course than to try until it works (`worker/failing-steps.ts` has the exceptions). What an outside system says, or fails to say, is a
 * result, and the workflow decides what follows from it.
 */
const retry = { initialInterval: '200ms', maximumInterval: '10s' } as const;

/** Gives each step its name in words, which is what the timeline in Temporal's UI shows. */
function summarized<Steps extends object>(proxyWith: (summary: string) => Steps): Steps {
  const words = (name: string): string =>
    name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return new Proxy({} as Steps, {
    get: (_, name: keyof Steps & string) => proxyWith(words(name))[name],
  });
}

/** Steps that are one transaction in our database. Each adds a single event to the history. */
export const localActivities = summarized((summary) =>
  proxyLocalActivities<LocalActivities>({
    startToCloseTimeout: '45s',
    retry,
    // A step that waits to be retried within its workflow's task keeps one of the worker's few slots.
    localRetryThreshold: '100ms',
    summary,
  }),
);

/** Steps that call out. A worker that dies in one is noticed by its missing heartbeat. */
export const activities = summarized((summary) =>
  proxyActivities<Activities>({
    startToCloseTimeout: '10m',
    heartbeatTimeout: '10s',
    retry,
    summary,
  }),
);

export type UsualSteps = Pick<Activities, UsualStep>;

type Step = (...args: unknown[]) => Promise<unknown>;

const firstAttempts = summarized((summary) =>
  // Longer than any endpoint's time-out.
  proxyLocalActivities<Record<UsualStep, Step>>({
    startToCloseTimeout: '2m',
    retry,
    localRetryThreshold: '100ms',
    summary,
  }),
);

/** Steps that call out and mostly get a quick answer. Each becomes a regular activity only if it does not. */
export const usualSteps = new Proxy({} as UsualSteps, {
  get:
    (_, name: UsualStep): Step =>
    async (...args) => {
      const result = isOnFirstReleasesPath()
        ? CONTINUES_AS_ACTIVITY
        : await firstAttempts[name](...args);
      return result === CONTINUES_AS_ACTIVITY ? (activities[name] as Step)(...args) : result;
    },
});
