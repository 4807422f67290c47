import type { ConcessionKind } from '../../core/concessions/concession.ts';
import type { Return } from '../../core/returns/return.ts';
import type { Tx } from '../../db/client/database.ts';
import { concessionsOfReturn, saveConcession } from '../../db/concessions/concessions.ts';

/** Ends what a return's concessions count against the policies: all of them, or those of one kind. */
export async function voidConcessions(
  tx: Tx,
  stored: Return,
  kind?: ConcessionKind,
): Promise<void> {
  for (const concession of await concessionsOfReturn(tx, stored))
    if (!kind || concession.request.kind === kind)
      await saveConcession(tx, { ...concession, state: 'void' });
}
