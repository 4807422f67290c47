/** A merchant's vocabulary for appeasements and returns: types, reasons and custom properties. */

import type { PropertyDefinition } from '../../core/appeasements/properties.ts';
import type {
  AppeasementType,
  Reason,
  ReasonKey,
  ReasonKind,
  Vocabulary,
} from '../../core/appeasements/vocabulary.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { json } from '../schema/columns.ts';

export async function saveType(
  db: Db,
  { merchantId, id, translations, ...type }: AppeasementType,
): Promise<void> {
  const columns = { ...type, translations: json(translations) };
  await db
    .of({ merchantId })
    .insertInto('appeasementTypes')
    .values({ merchantId, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .execute();
}

export async function typesOf(db: Db, merchantId: string): Promise<AppeasementType[]> {
  return db.of({ merchantId }).selectFrom('appeasementTypes').selectAll().orderBy('id').execute();
}

export async function getType(db: Db, { merchantId, id }: Ref): Promise<AppeasementType> {
  const type = (await typesOf(db, merchantId)).find((candidate) => candidate.id === id);
  if (!type) throw notFound('appeasement type', id);
  return type;
}

export async function saveReason(
  db: Db,
  { merchantId, kind, id, translations, ...reason }: Reason,
): Promise<void> {
  const columns = { ...reason, translations: json(translations) };
  await db
    .of({ merchantId })
    .insertInto('reasons')
    .values({ merchantId, kind, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'kind', 'id']).doUpdateSet(columns))
    .execute();
}

export async function reasonsOf(db: Db, merchantId: string, kind: ReasonKind): Promise<Reason[]> {
  return db
    .of({ merchantId })
    .selectFrom('reasons')
    .selectAll()
    .where('kind', '=', kind)
    .orderBy('id')
    .execute();
}

export async function findReason(
  db: Db,
  { merchantId, kind, id }: ReasonKey,
): Promise<Reason | undefined> {
  return (await reasonsOf(db, merchantId, kind)).find((reason) => reason.id === id);
}

export async function getReason(db: Db, key: ReasonKey): Promise<Reason> {
  const reason = await findReason(db, key);
  if (!reason) throw notFound('reason', key.id);
  return reason;
}

/** False if there was none. */
export async function deleteReason(db: Db, key: ReasonKey): Promise<boolean> {
  const { numDeletedRows } = await db
    .of(key)
    .deleteFrom('reasons')
    .where('kind', '=', key.kind)
    .where('id', '=', key.id)
    .executeTakeFirstOrThrow();
  return numDeletedRows > 0;
}

export async function propertiesOf(db: Db, merchantId: string): Promise<PropertyDefinition[]> {
  return db.of({ merchantId }).selectFrom('customProperties').selectAll().orderBy('id').execute();
}

export async function saveProperty(db: Db, definition: PropertyDefinition): Promise<void> {
  const { merchantId, itemType, id, defaultValue, translations, ...rest } = definition;
  const columns = { ...rest, defaultValue: json(defaultValue), translations: json(translations) };
  await db
    .of({ merchantId })
    .insertInto('customProperties')
    .values({ merchantId, itemType, id, ...columns })
    .onConflict((conflict) =>
      conflict.columns(['merchantId', 'itemType', 'id']).doUpdateSet(columns),
    )
    .execute();
}

/** The values stay where they are, and show again if the property comes back with the same type. */
export async function deleteProperty(
  db: Db,
  key: Pick<PropertyDefinition, 'merchantId' | 'itemType' | 'id'>,
): Promise<boolean> {
  const { numDeletedRows } = await db
    .of(key)
    .deleteFrom('customProperties')
    .where('itemType', '=', key.itemType)
    .where('id', '=', key.id)
    .executeTakeFirstOrThrow();
  return numDeletedRows > 0;
}

export async function vocabularyOf(db: Db, merchantId: string): Promise<Vocabulary> {
  return {
    types: await typesOf(db, merchantId),
    reasons: await reasonsOf(db, merchantId, 'appeasementReason'),
    properties: await propertiesOf(db, merchantId),
  };
}
