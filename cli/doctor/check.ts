import type { WorkerFacts } from '../../core/workflows/contracts.ts';
import type { Parts, Wiring } from '../wiring.ts';

/** A value, and this host's time just before it was asked for and just after it came. */
export interface Timed<T> {
  value: T;
  fromMs: number;
  untilMs: number;
}

/** What the checks look at. */
export interface Deployment extends Parts {
  wiring: Wiring;
  /** How long to wait for a worker, and for the public URL. */
  timeoutMs: number;
  /** Where to send a message, if anywhere. */
  mailTo: string | undefined;
  /** Has a worker run a workflow, once for all checks. `worker` is undefined if none did in time. */
  ping(): Promise<{ startedAt: Timed<Date>; worker: Timed<WorkerFacts> | undefined }>;
}

export interface Finding {
  verdict: 'ok' | 'warning' | 'wrong' | 'notTried';
  fact: string;
  /** What to do about it. */
  remedy?: string;
}

export interface Check {
  name: string;
  /** It is not tried unless these were, and found nothing wrong. */
  needs?: Check[];
  run(deployment: Deployment): Promise<Finding | Finding[]>;
}

export const ok = (fact: string): Finding => ({ verdict: 'ok', fact });

export const notTried = (fact: string): Finding => ({ verdict: 'notTried', fact });

/** Payments go through, but something else does not, or cannot be confirmed. */
export const warning = (fact: string, remedy: string): Finding => ({
  verdict: 'warning',
  fact,
  remedy,
});

export const wrong = (fact: string, remedy: string): Finding => ({
  verdict: 'wrong',
  fact,
  remedy,
});

export async function timed<T>(clock: () => Date, work: () => Promise<T>): Promise<Timed<T>> {
  const fromMs = clock().getTime();
  const value = await work();
  return { value, fromMs, untilMs: clock().getTime() };
}
