import type { Return } from '../../core/returns/return.ts';
import { receivedState } from '../../core/returns/return.ts';
import type { Tx } from '../../db/client/database.ts';
import { concessionsOfReturn, saveConcession } from '../../db/concessions/concessions.ts';

/** A refund in advance waits, or counts, only while goods are missing. A receipt can be taken back. */
export async function followReceipt(tx: Tx, received: Return): Promise<void> {
  const state = receivedState(received.items) === 'FULL_RETURN' ? 'void' : 'given';
  const all = await concessionsOfReturn(tx, received, ['pendingApproval', 'given', 'void']);
  for (const concession of all.filter(({ request }) => request.kind === 'advanceRefund')) {
    // It has given nothing, so it has nothing to count again.
    if (concession.state === 'pendingApproval')
      await saveConcession(tx, { ...concession, state: 'void', amounts: [] });
    else if (concession.amounts.length > 0) await saveConcession(tx, { ...concession, state });
  }
}
