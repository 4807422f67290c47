import { connectProcessor } from '../../connectors/processors/index.ts';
import { findOperation } from '../../db/processors/operations.ts';
import { configOf, identifyProcessor } from '../../db/processors/processors.ts';
import type { Context, UnitOfWork } from '../context.ts';
import { reportOutcome } from './report-outcome.ts';

/** An event about anything but an operation of ours is passed over, or it would be sent for days. */
export async function receiveEvent(
  { database, vault, http, commit }: Context & UnitOfWork,
  processorId: string,
  message: { headers: Record<string, string>; body: string },
): Promise<void> {
  const stored = await identifyProcessor(database, processorId);
  const [event] = await connectProcessor(configOf(vault, stored), http).readEvent(message);
  if (event?.type !== 'outcome') return;
  const operation = await findOperation(database, { merchantId: stored.merchantId, id: event.key });
  if (operation?.processorId === stored.id)
    await commit((tx) => reportOutcome(tx, vault, operation, event.outcome, 'processor event'));
}
