import { Unavailable } from '../../core/refusal.ts';
import type { SavedToken } from '../../db/privacy/saved-tokens.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import type { openAttentionItem } from '../attention/open-attention-item.ts';
import type { Context } from '../context.ts';
import { openProcessor } from '../processors/open-processor.ts';

type Item = Parameters<typeof openAttentionItem>[1];

/**
 * Returns an attention item for each token that its processor cannot or will not delete. One that may
 * merely be down fails the request, since the token that a second try needs is about to be erased.
 */
export async function deleteTokens(
  context: Context,
  merchantId: string,
  tokens: readonly SavedToken[],
): Promise<Item[]> {
  const { database, vault } = context;
  const items: Item[] = [];
  for (const { ownerId, processorId, sealedToken, sealedOriginal, reference } of tokens) {
    const token = vault.open(merchantId, sealedToken);
    if (sealedOriginal && vault.open(merchantId, sealedOriginal) === token) continue;
    const stored = await getProcessor(database, { merchantId, id: processorId });
    const outcome = await openProcessor(context, stored).deleteToken?.({
      key: `${ownerId}-deleted`,
      token,
    });
    if (outcome?.state === 'approved') continue;
    const mayPass =
      outcome?.state === 'unknown' ||
      (outcome?.state === 'rejected' && outcome.fault === 'processor_rate_limited');
    if (mayPass && stored.active) throw new Unavailable('The processor', new Error(outcome.cause));
    const known = reference ? `its reference ${reference}` : `our request ${ownerId}-saved`;
    const message = `"${stored.name}" still keeps the way to pay of ${ownerId}, whose owner has been erased. Delete it there: it goes by ${known}.`;
    items.push({ merchantId, kind: 'tokenNotDeleted', subjectId: ownerId, orderId: null, message });
  }
  return items;
}
