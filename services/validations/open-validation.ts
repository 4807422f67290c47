import type { Endpoint } from '../../core/callbacks/endpoint.ts';
import { SECOND_MS } from '../../core/time.ts';
import type { ValidationInput } from '../../core/workflows/contracts.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { insertInto } from '../../db/sql.ts';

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
