import { conflict } from '../../core/refusal.ts';
import type { Return } from '../../core/returns/return.ts';
import type { Db } from '../../db/client/connection.ts';
import { concessionsOfReturn } from '../../db/concessions/concessions.ts';

export async function checkNothingWaits(db: Db, stored: Return): Promise<void> {
  const waiting = (await concessionsOfReturn(db, stored)).find(
    ({ state }) => state === 'pendingApproval',
  );
  if (!waiting) return;
  const what = waiting.request.kind === 'advanceRefund' ? 'refund' : 'correction';
  throw conflict(
    'approval_pending',
    `A ${what} of the return waits for approval. Approve or reject it first.`,
    {
      details: { concessionId: waiting.id },
    },
  );
}
