import { MINUTE_MS } from '../core/time.ts';

/** Each retry costs Temporal a workflow task, in the same queue as the payments' own. */
const GAP_MS = 500;

const LONGEST_MS = 15 * MINUTE_MS;

/** Spreads out the retries of steps that fail for one cause, so that a thousand of them cost no more than a few. */
export class RetryPace {
  /** By cause: when the next retry may be. One that has passed needs no entry. */
  private readonly freeAtMs = new Map<string, number>();

  /** Takes a turn, and returns how long it is until then. Zero for a cause that few steps have. */
  turnOf(cause: string, nowMs: number = Date.now()): number {
    for (const [key, atMs] of this.freeAtMs) if (atMs <= nowMs) this.freeAtMs.delete(key);
    // Ids and amounts differ between the steps that one cause has hit.
    const key = cause.replace(/\S*\d\S*/g, '');
    const waitMs = (this.freeAtMs.get(key) ?? nowMs) - nowMs;
    if (waitMs >= LONGEST_MS) return Math.round((0.5 + Math.random() / 2) * LONGEST_MS);
    this.freeAtMs.set(key, nowMs + waitMs + GAP_MS);
    return waitMs;
  }
}
