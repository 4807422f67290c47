export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** Injected wherever a deadline is decided outside a workflow, so that tests can skip time. */
export type Clock = () => Date;

export function later(date: Date, delayMs: number): Date {
  return new Date(date.getTime() + delayMs);
}

/** A day, or a day and time with its zone, that is on the calendar. */
export function isoInstant(text: string): string | undefined {
  if (!/^[1-9]\d{3}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d))?$/.test(text))
    return undefined;
  const [day, instant] = [new Date(text.slice(0, 10)), new Date(text)];
  if (Number.isNaN(instant.getTime()) || instant.getUTCFullYear() > 9999) return undefined;
  return day.toISOString().startsWith(text.slice(0, 10)) ? instant.toISOString() : undefined;
}
