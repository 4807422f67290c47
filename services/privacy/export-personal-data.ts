import type { DataSubject } from '../../core/privacy/footprint.ts';
import type { Db } from '../../db/client/connection.ts';
import { rowsOfFootprint } from '../../db/privacy/export.ts';
import { findFootprint, ordersOfSubject } from '../../db/privacy/footprint.ts';
import { checkSubject } from './check-subject.ts';

/** All the rows that are about one person, by table. */
export async function exportPersonalData(
  db: Db,
  subject: DataSubject,
): Promise<Record<string, Record<string, unknown>[]>> {
  await checkSubject(db, subject);
  return rowsOfFootprint(db, await findFootprint(db, subject, await ordersOfSubject(db, subject)));
}
