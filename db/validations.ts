import type { Endpoint } from '../core/endpoint.ts';
import { type Ref, type ValidationInput, wake } from '../core/processes.ts';
import { notFound } from '../core/refusal.ts';
import { SECOND_MS } from '../core/time.ts';
import type { Validation, Verdict } from '../core/validation.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { newId } from './ids.ts';
import { assign, identifies, insertInto, matching, type PageRequest, paged, sql } from './sql.ts';

/** Stores the question for the merchant, if there is an endpoint to put it to. */
export async function openValidation(
  tx: Tx,
  subject: { merchantId: string; id: string; direction: 'in' | 'out' },
  endpoint: Endpoint | undefined,
): Promise<ValidationInput | null> {
  if (!endpoint || (subject.direction === 'out' && !endpoint.capabilities.validatesPayouts))
    return null;
  const { merchantId, id: subjectId, direction } = subject;
  const { postponed, deadlineSeconds } = endpoint;
  const id = newId('val');
  const row = {
    merchantId,
    id,
    subjectId,
    direction,
    postponed,
    state: 'pending',
    createdAt: tx.now,
  };
  await tx.run(insertInto('validations', row));
  return { merchantId, id, waitMs: postponed ? deadlineSeconds * SECOND_MS : null };
}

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

/** The first verdict stands. Returns the validation as it is afterwards. */
export async function decideValidation(tx: Tx, ref: Ref, verdict: Verdict): Promise<Validation> {
  const columns = assign({
    state: verdict.approved ? 'approved' : 'refused',
    cause: verdict.cause,
    reason: verdict.reason ?? null,
  });
  const decided = await tx.maybe<Validation>(sql`
    update validations set ${columns} where ${identifies(ref)} and state = 'pending' returning *`);
  if (decided?.postponed) await tx.enqueue(wake('validation', ref, `${decided.state}`));
  return decided ?? getValidation(tx, ref);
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
