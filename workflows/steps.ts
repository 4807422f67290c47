import { proxyActivities, proxyLocalActivities } from '@temporalio/workflow';
import type { Activities } from '../activities/index.ts';

/**
 * A step throws only when our own side fails, such as Postgres being down, and then there is no
 * better course than to try until it works. What an outside system says, or fails to say, is a
 * result, and the workflow decides what follows from it.
 */
const retry = { initialInterval: '200ms', maximumInterval: '10s' } as const;

/** Steps that are one transaction in our database. Each adds a single event to the history. */
export const books = proxyLocalActivities<Activities>({ startToCloseTimeout: '45s', retry });

/** Steps that call out. A worker that dies in one is noticed by its missing heartbeat. */
export const outside = proxyActivities<Activities>({
  startToCloseTimeout: '10m',
  heartbeatTimeout: '10s',
  retry,
});
