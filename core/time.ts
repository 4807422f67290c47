export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** Injected wherever a deadline is decided outside a workflow, so that tests can skip time. */
export type Clock = () => Date;

export function later(date: Date, delayMs: number): Date {
  return new Date(date.getTime() + delayMs);
}
