import { describeAll } from '../../core/money/money.ts';
import { balanceOf } from '../../core/orders/balance.ts';
import type { DataSubject, Footprint } from '../../core/privacy/footprint.ts';
import { conflict } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockCustomer } from '../../db/customers/customers.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { eraseFootprint } from '../../db/privacy/erase.ts';
import { findFootprint, ordersOfSubject } from '../../db/privacy/footprint.ts';
import type { SavedToken } from '../../db/privacy/saved-tokens.ts';
import { savedTokensIn } from '../../db/privacy/saved-tokens.ts';
import type { Unfinished } from '../../db/privacy/unfinished.ts';
import { unfinishedIn } from '../../db/privacy/unfinished.ts';
import { lockSource } from '../../db/sources/sources.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import type { Context, UnitOfWork } from '../context.ts';
import { cancelSource } from '../sources/cancel-source.ts';
import { checkSubject } from './check-subject.ts';
import { deleteTokens } from './delete-tokens.ts';

/**
 * Cancels the person's sources, has the processors delete them, and then erases. The tokens stay
 * until that last step, so a request that fails on the way can be sent again.
 */
export async function erasePersonalData(
  call: Context & UnitOfWork,
  subject: DataSubject,
): Promise<void> {
  if (await call.isRepeat()) return;
  const tokens = await call.database.transaction(async (tx) => {
    const footprint = await lockErasable(tx, subject);
    await cancelSources(tx, footprint);
    return savedTokensIn(tx, footprint);
  });
  const kept = await deleteTokens(call, subject.merchantId, tokens);
  await call.commit(async (tx) => {
    const footprint = await lockErasable(tx, subject);
    const isNew = ({ ownerId }: SavedToken): boolean =>
      !tokens.some((it) => it.ownerId === ownerId);
    if ((await savedTokensIn(tx, footprint)).some(isNew))
      throw conflict('erasure_refused', 'A card was saved meanwhile. Send the request again.');
    await cancelSources(tx, footprint);
    await eraseFootprint(tx, call.vault, footprint);
    for (const item of kept) await openAttentionItem(tx, item);
  });
}

async function cancelSources(tx: Tx, { merchantId, sources }: Footprint): Promise<void> {
  for (const id of sources)
    if ((await lockSource(tx, { merchantId, id })).state === 'chargeable')
      await cancelSource(tx, { merchantId, id });
}

async function lockErasable(tx: Tx, subject: DataSubject): Promise<Footprint> {
  const { merchantId } = subject;
  const ids = await ordersOfSubject(tx, subject);
  const reasons: string[] = [];
  const orders: string[] = [];
  for (const id of ids) {
    const order = await lockOrder(tx, { merchantId, id });
    // It has passed to someone else since it was listed.
    if ('customerId' in subject && order.customerId !== subject.customerId) continue;
    orders.push(id);
    const { toRepay } = balanceOf(await loadStanding(tx, order));
    if (toRepay.length > 0) reasons.push(`The order ${id} owes ${describeAll(toRepay)}.`);
  }
  await checkSubject(tx, subject);
  if ('customerId' in subject) await lockCustomer(tx, { merchantId, id: subject.customerId });
  const footprint = await findFootprint(tx, subject, orders);
  reasons.push(...new Set((await unfinishedIn(tx, footprint)).map(describeUnfinished)));
  if (reasons.length === 0) return footprint;
  const message = `It cannot be erased yet. ${reasons.slice(0, 5).join(' ')}`;
  throw conflict('erasure_refused', message, { details: { reasons: reasons.slice(0, 100) } });
}

const WHY: Partial<Record<Unfinished['kind'], (id: string) => string>> = {
  payment: (id) => `The payment ${id} is in flight, or holds money.`,
  plan: (id) => `The plan ${id} runs. Cancel it.`,
  checkout: (id) => `The checkout ${id} is open. Expire it.`,
  delivery: (id) => `The event ${id} is still being delivered.`,
  dispute: (id) => `The dispute ${id} is open.`,
  source: (id) => `The source ${id} waits for the customer. Cancel it.`,
  return: (id) => `The return ${id} is open.`,
  approval: (id) => `${id} waits for approval.`,
  attention: (id) => `The attention item ${id} is open.`,
  heldFunds: (id) => `A payment holds money on the account ${id}.`,
};

function describeUnfinished({ kind, id }: Unfinished): string {
  return WHY[kind]?.(id) ?? `The money of ${id} is still on its way.`;
}
