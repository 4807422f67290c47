import { Money } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { checkFree, isWaiting, sourceInState } from '../../core/sources/source.ts';
import { wake } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockSource, saveSource } from '../../db/sources/sources.ts';
import { flagUnusedFunds } from './settle-source.ts';

export async function cancelSource(tx: Tx, ref: Ref): Promise<void> {
  const source = await lockSource(tx, ref);
  if (source.state === 'cancelled') return;
  if (source.state === 'chargeable') {
    checkFree(source);
    await flagUnusedFunds(tx, source, Money.zero(source.amount.currency));
  }
  await saveSource(tx, {
    ...sourceInState(source, 'cancelled'),
    customerId: null,
    reusable: false,
  });
  if (isWaiting(source)) await tx.enqueue(wake('source', ref, 'cancelled'));
}
