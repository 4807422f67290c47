import { Refusal } from '../../core/refusal.ts';
import { SECOND_MS } from '../../core/time.ts';
import type { Principal } from './route.ts';

const BURST_SECONDS = 2;

/** A token bucket for each credential, in this process alone: asking Postgres would cost what it is to save. */
export class RateLimit {
  private readonly perSecond: number;
  /** When each caller's bucket will be full again. One that is full needs no entry. */
  private readonly fullAtMs = new Map<string, number>();
  private sweptAtMs = 0;

  /** Zero is no limit. */
  constructor(perSecond: number) {
    this.perSecond = perSecond;
  }

  take({ merchantId, actor }: Principal, nowMs: number = performance.now()): void {
    if (this.perSecond === 0) return;
    this.sweep(nowMs);
    const caller = `${merchantId} ${actor}`;
    const fullAtMs = Math.max(this.fullAtMs.get(caller) ?? 0, nowMs) + SECOND_MS / this.perSecond;
    if (fullAtMs - nowMs > BURST_SECONDS * SECOND_MS) {
      const message = `This credential may make ${this.perSecond} requests a second.`;
      throw new Refusal('throttled', 'rate_limited', message, {
        details: { retryAfterSeconds: 1 },
      });
    }
    this.fullAtMs.set(caller, fullAtMs);
  }

  private sweep(nowMs: number): void {
    if (nowMs - this.sweptAtMs < 60 * SECOND_MS) return;
    this.sweptAtMs = nowMs;
    for (const [caller, atMs] of this.fullAtMs) if (atMs <= nowMs) this.fullAtMs.delete(caller);
  }
}
