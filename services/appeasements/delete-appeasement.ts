import { checkRank } from '../../core/access/access.ts';
import { partsOf } from '../../core/appeasements/appeasement.ts';
import type { Ref } from '../../core/ref.ts';
import { isOurs, withdrawn } from '../../core/refunds/refund.ts';
import { conflict } from '../../core/refusal.ts';
import { lockAppeasement, markDeleted } from '../../db/appeasements/appeasements.ts';
import type { Tx } from '../../db/client/database.ts';
import { getRefund } from '../../db/refunds/refunds.ts';
import { changeParts } from '../refunds/save-parts.ts';
import { handOver } from './hand-over.ts';
import type { Author } from './input.ts';
import { checkIncomplete } from './write-appeasement.ts';

/** What was settled outside goes back to the limit. What we paid out stays counted. */
export async function deleteAppeasement(tx: Tx, author: Author, ref: Ref): Promise<void> {
  const appeasement = await lockAppeasement(tx, ref);
  const parts = partsOf(appeasement);
  if (author.api === 'agent') {
    checkIncomplete(appeasement);
    checkRank(author.role, appeasement.setByRole, 'delete this draft');
    if (parts.length > 0)
      throw conflict('appeasement_not_incomplete', 'A part of the appeasement is settled.');
  }
  const changed = parts
    .filter((part) => !(isOurs(part) && part.state === 'succeeded'))
    .flatMap(withdrawn);
  await markDeleted(tx, ref);
  await handOver(tx, appeasement, { ...appeasement, lines: [], modifiedAt: tx.now });
  if (changed.length > 0)
    await changeParts(tx, await getRefund(tx, ref), changed, 'appeasement deleted');
}
