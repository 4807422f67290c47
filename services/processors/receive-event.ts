import { connectProcessor } from '../../connectors/processors/index.ts';
import { configOf, identifyProcessor } from '../../db/processors/processors.ts';
import type { Context } from '../context.ts';
import { followNews } from './follow-movement.ts';

/** An event about anything but an order of ours is passed over, or it would be sent for days. */
export async function receiveEvent(
  context: Context,
  processorId: string,
  message: { headers: Record<string, string>; body: string },
): Promise<void> {
  const { database, vault, http } = context;
  const stored = await identifyProcessor(database, processorId);
  await followNews(
    context,
    stored,
    await connectProcessor(configOf(vault, stored), http).readEvent(message),
  );
}
