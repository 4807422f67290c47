/** A customer, or a guest, who is known only by an order. */
export type DataSubject = { merchantId: string } & ({ customerId: string } | { orderId: string });

export const FOOTPRINT_TABLES = [
  'customers',
  'orders',
  'checkouts',
  'payments',
  'validations',
  'refunds',
  'appeasements',
  'returns',
  'concessions',
  'disputes',
  'plans',
  'accounts',
  'payouts',
  'sources',
  'events',
  'attention',
] as const;
export type FootprintTable = (typeof FOOTPRINT_TABLES)[number];

/** The ids of all records that are about one person. Export and erasure both go by it, so they cannot disagree. */
export type Footprint = { merchantId: string } & Record<FootprintTable, string[]>;

/** What stands in for a text that must be there. */
export const ERASED = '(erased)';

/** Without the two kinds of id that are the merchant's choice, and so could be anything. */
export function recordIdsOf(footprint: Footprint): string[] {
  return FOOTPRINT_TABLES.filter((it) => it !== 'customers' && it !== 'orders').flatMap(
    (it) => footprint[it],
  );
}
