import type { Payment } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import type { Validation, ValidationState, Verdict } from '../../core/validations/validation.ts';
import { wake } from '../../core/workflows/messages.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { getValidation, saveVerdict } from '../../db/validations/validations.ts';

/** The first verdict stands. Returns the validation as it is afterwards. */
export async function decideValidation(tx: Tx, ref: Ref, verdict: Verdict): Promise<Validation> {
  const decided = await saveVerdict(tx, ref, verdict);
  if (decided?.postponed) await tx.enqueue(wake('validation', ref, `${decided.state}`));
  return decided ?? getValidation(tx, ref);
}

/** A payment that is stopping has no use for a verdict any more. */
export async function withdrawValidation(
  tx: Tx,
  { merchantId, validationId: id }: Pick<Payment, 'merchantId' | 'validationId'>,
): Promise<void> {
  if (id) await decideValidation(tx, { merchantId, id }, { approved: false, cause: 'canceled' });
}

/** Refuses, unless a verdict got there first. */
export async function closeValidation(
  tx: Tx,
  ref: Ref,
  cause: Verdict['cause'],
): Promise<ValidationState> {
  return (await decideValidation(tx, ref, { approved: false, cause })).state;
}

export async function readVerdict(db: Db, ref: Ref): Promise<ValidationState> {
  return (await getValidation(db, ref)).state;
}
