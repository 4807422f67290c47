/** A merchant's vocabulary for appeasements and returns: types, reasons and custom properties. */

import type { PropertyDefinition } from '../../core/appeasements/properties.ts';
import type {
  AppeasementType,
  Reason,
  ReasonKind,
  Vocabulary,
} from '../../core/appeasements/vocabulary.ts';
import type { Db } from '../client/connection.ts';
import { json, matching, sql, upsert } from '../sql.ts';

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

/** False if there was none. */
export async function deleteReason(
  db: Db,
  key: Pick<Reason, 'merchantId' | 'kind' | 'id'>,
): Promise<boolean> {
  return (await db.run(sql`delete from reasons where ${matching(key)}`)) > 0;
}

export async function propertiesOf(db: Db, merchantId: string): Promise<PropertyDefinition[]> {
  return db.rows(
    sql`select * from custom_properties where ${matching({ merchantId })} order by id`,
  );
}

export async function saveProperty(db: Db, definition: PropertyDefinition): Promise<void> {
  const { merchantId, itemType, id, defaultValue, translations, ...rest } = definition;
  const columns = { ...rest, defaultValue: json(defaultValue), translations: json(translations) };
  await db.run(upsert('custom_properties', { merchantId, itemType, id }, columns));
}

/** The values stay where they are, and show again if the property comes back with the same type. */
export async function deleteProperty(
  db: Db,
  key: Pick<PropertyDefinition, 'merchantId' | 'itemType' | 'id'>,
): Promise<boolean> {
  return (await db.run(sql`delete from custom_properties where ${matching(key)}`)) > 0;
}

export async function vocabularyOf(db: Db, merchantId: string): Promise<Vocabulary> {
  return {
    types: await typesOf(db, merchantId),
    reasons: await reasonsOf(db, merchantId, 'appeasementReason'),
    properties: await propertiesOf(db, merchantId),
  };
}
