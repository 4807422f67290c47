import type { Ref } from '../../core/ref.ts';
import { isWaiting, sourceInState } from '../../core/sources/source.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockSource } from '../../db/sources/sources.ts';
import { decideSource } from './decide-source.ts';

export async function expireSource(tx: Tx, ref: Ref): Promise<void> {
  const source = await lockSource(tx, ref);
  if (isWaiting(source)) await decideSource(tx, sourceInState(source, 'cancelled'));
}
