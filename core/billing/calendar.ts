import { DateTime, IANAZone } from 'luxon';

export const INTERVALS = ['day', 'week', 'month'] as const;

export interface Calendar {
  interval: (typeof INTERVALS)[number];
  every: number;
  timeZone: string;
  /** One charge and its date, from which the others' follow. The first charge has the index 0. */
  anchor: { index: number; at: Date };
}

/**
 * Counted from the anchor on the zone's own calendar and clock. So a plan begun on the 31st returns
 * to the 31st after February, and one begun at 08:00 stays at 08:00 when the clocks change.
 */
export function dueAt({ interval, every, timeZone, anchor }: Calendar, index: number): Date {
  return DateTime.fromJSDate(anchor.at, { zone: IANAZone.create(timeZone) })
    .plus({ [interval]: (index - anchor.index) * every })
    .toJSDate();
}

/** The runtime also takes offsets, which know no daylight saving, and reads "BST" as Bangladesh. */
export function isTimeZone(name: string): boolean {
  return /^(UTC|[A-Za-z]+(\/[\w+-]+)+)$/.test(name) && IANAZone.isValidZone(name);
}
