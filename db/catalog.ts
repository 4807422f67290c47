/** A merchant's vocabulary for appeasements and returns: types and reasons. */
import type { Ref } from '../core/processes.ts';
import type { Translations } from '../core/translations.ts';
import type { Db } from './connection.ts';
import { json, matching, sql, upsert } from './sql.ts';

export interface AppeasementType extends Ref {
  active: boolean;
  orderRequired: boolean;
  translations: Translations<{ displayName: string; description: string | null }>;
}

export const REASON_KINDS = [
  'appeasementReason',
  'cancelReasons',
  'priceOverrideReasons',
  'returnReasons',
  'returnItemDisposition',
] as const;
export type ReasonKind = (typeof REASON_KINDS)[number];

export interface Reason extends Ref {
  kind: ReasonKind;
  active: boolean;
  description: string;
  translations: Translations<{ readableDescription: string }>;
}

const DEFAULT_REASONS = {
  orderArrivedLate: 'Order Arrived Late',
  orderArrivedDamaged: 'Order Arrived Damaged',
  itemArrivedLate: 'Item Arrived Late',
  itemArrivedDamaged: 'Item Arrived Damaged',
  didNotLikeItem: 'Did Not Like Item',
  goodwillGesture: 'Goodwill Gesture',
  productComplaint: 'Product Complaint',
};

export async function seedCatalog(db: Db, merchantId: string): Promise<void> {
  const en = {
    displayName: 'Order',
    description: 'Amends for something that went wrong with an order.',
  };
  await saveType(db, {
    merchantId,
    id: 'order',
    active: true,
    orderRequired: true,
    translations: { en },
  });
  for (const [id, readableDescription] of Object.entries(DEFAULT_REASONS)) {
    const translations = { en: { readableDescription } };
    await saveReason(db, {
      merchantId,
      kind: 'appeasementReason',
      id,
      active: true,
      description: id,
      translations,
    });
  }
}

export async function saveType(
  db: Db,
  { merchantId, id, translations, ...type }: AppeasementType,
): Promise<void> {
  await db.run(
    upsert('appeasement_types', { merchantId, id }, { ...type, translations: json(translations) }),
  );
}

export async function typesOf(db: Db, merchantId: string): Promise<AppeasementType[]> {
  return db.rows(
    sql`select * from appeasement_types where ${matching({ merchantId })} order by id`,
  );
}

export async function saveReason(
  db: Db,
  { merchantId, kind, id, translations, ...reason }: Reason,
): Promise<void> {
  await db.run(
    upsert('reasons', { merchantId, kind, id }, { ...reason, translations: json(translations) }),
  );
}

export async function reasonsOf(db: Db, merchantId: string, kind: ReasonKind): Promise<Reason[]> {
  return db.rows(sql`select * from reasons where ${matching({ merchantId, kind })} order by id`);
}
