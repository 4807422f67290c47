import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import type { Verdict } from '../../core/validations/validation.ts';
import type { Tx } from '../../db/client/database.ts';
import { getValidation } from '../../db/validations/validations.ts';
import { decideValidation } from './decide-validation.ts';

/** Decided in Postgres alone, so the answer is the same after the workflow has closed. */
export async function giveVerdict(
  tx: Tx,
  ref: Ref,
  verdict: Pick<Verdict, 'approved' | 'reason'>,
): Promise<string> {
  const { deadline } = await getValidation(tx, ref);
  // With no worker running, a deadline can pass without the workflow having noticed.
  const late = deadline !== null && tx.now > deadline;
  const { state, cause } = await decideValidation(
    tx,
    ref,
    late ? { approved: false, cause: 'deadline' } : { ...verdict, cause: 'merchant' },
  );
  if ((state === 'approved') === verdict.approved) return ref.id;
  throw conflict('verdict_conflict', `The validation is already ${state} (${cause}).`, {
    field: 'approved',
    details: { state, cause },
  });
}
