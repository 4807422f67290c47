import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Validation } from '../../core/validations/validation.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { identifies, matching, type PageRequest, paged, sql } from '../sql.ts';

export async function getValidation(db: Db, ref: Ref): Promise<Validation> {
  const row = await db.maybe<Validation>(sql`select * from validations where ${identifies(ref)}`);
  if (!row) throw notFound('validation', ref.id);
  return row;
}

export async function listValidations(
  db: Db,
  filter: { merchantId: string; state?: Validation['state'] | undefined },
  page: PageRequest,
): Promise<Validation[]> {
  return db.rows<Validation>(
    sql`select * from validations where ${matching(filter)} ${paged(page)}`,
  );
}

export async function setDeadline(tx: Tx, validation: Validation, deadline: Date): Promise<void> {
  await tx.run(sql`
    update validations set deadline = coalesce(deadline, ${deadline})
    where ${identifies(validation)}`);
  tx.notify(validation.subjectId);
}

/** Whether the merchant has taken the question away, to answer it later. */
export async function isPostponed(
  db: Db,
  subject: { merchantId: string; state: string; validationId: string | null },
): Promise<boolean> {
  if (subject.state !== 'validating' || subject.validationId === null) return false;
  const { state, deadline } = await getValidation(db, {
    merchantId: subject.merchantId,
    id: subject.validationId,
  });
  return state === 'pending' && deadline !== null;
}

export async function validationNumbered(db: Db, merchantId: string, number: string): Promise<Ref> {
  const row =
    /^\d{1,18}$/.test(number) &&
    (await db.maybe<Ref>(
      sql`select merchant_id, id from validations where ${matching({ merchantId, number })}`,
    ));
  if (!row) throw notFound('validation', number, 'validationId');
  return row;
}
