import type { OpenWork } from '../../core/recovery/open-work.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../../db/client/connection.ts';
import { openWorkOn } from '../../db/recovery/open-work.ts';
import { findValidation } from '../../db/validations/validations.ts';

/** What is open about the record that a workflow is named after. A validation is part of what it validates. */
export async function openWorkOf(db: Db, workflow: string, record: Ref): Promise<OpenWork[]> {
  if (workflow !== 'validation') return openWorkOn(db, record);
  const validation = await findValidation(db, record);
  return validation ? openWorkOn(db, { ...record, id: validation.subjectId }) : [];
}
