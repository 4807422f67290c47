import type { Endpoint } from '../../core/callbacks/endpoint.ts';
import { SECOND_MS } from '../../core/time.ts';
import type { ValidationInput } from '../../core/workflows/contracts.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { insertValidation } from '../../db/validations/validations.ts';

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
  await insertValidation(tx, { merchantId, id, subjectId, direction, postponed });
  return { merchantId, id, waitMs: postponed ? deadlineSeconds * SECOND_MS : null };
}
