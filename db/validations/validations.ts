import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Validation, Verdict } from '../../core/validations/validation.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { type PageRequest, paged } from '../conditions.ts';

export function findValidation(db: Db, ref: Ref): Promise<Validation | undefined> {
  return db
    .of(ref)
    .selectFrom('validations')
    .selectAll()
    .where('id', '=', ref.id)
    .executeTakeFirst();
}

export async function getValidation(db: Db, ref: Ref): Promise<Validation> {
  const row = await findValidation(db, ref);
  if (!row) throw notFound('validation', ref.id);
  return row;
}

export async function listValidations(
  db: Db,
  filter: { merchantId: string; state?: Validation['state'] | undefined },
  page: PageRequest,
): Promise<Validation[]> {
  const chosen = db
    .of(filter)
    .selectFrom('validations')
    .selectAll()
    .where((eb) => eb.and({ state: filter.state }));
  return paged(chosen, page).execute();
}

export async function setDeadline(tx: Tx, validation: Validation, deadline: Date): Promise<void> {
  await tx
    .of(validation)
    .updateTable('validations')
    .set((eb) => ({ deadline: eb.fn.coalesce('deadline', eb.val(deadline)) }))
    .where('id', '=', validation.id)
    .execute();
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
    (await db
      .of({ merchantId })
      .selectFrom('validations')
      .select(['merchantId', 'id'])
      .where('number', '=', number)
      .executeTakeFirst());
  if (!row) throw notFound('validation', number, 'validationId');
  return row;
}

export async function insertValidation(
  tx: Tx,
  validation: Pick<Validation, keyof Ref | 'subjectId' | 'direction' | 'postponed'>,
): Promise<void> {
  await tx
    .of(validation)
    .insertInto('validations')
    .values({ ...validation, state: 'pending', createdAt: tx.now })
    .execute();
}

/** Undefined if it has a verdict already. */
export function saveVerdict(
  tx: Tx,
  ref: Ref,
  { approved, cause, reason = null }: Verdict,
): Promise<Validation | undefined> {
  return tx
    .of(ref)
    .updateTable('validations')
    .set({ state: approved ? 'approved' : 'refused', cause, reason })
    .where('id', '=', ref.id)
    .where('state', '=', 'pending')
    .returningAll()
    .executeTakeFirst();
}
