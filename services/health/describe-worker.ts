import type { WorkerFacts } from '../../core/workflows/contracts.ts';
import type { Context } from '../context.ts';

export async function describeWorker({ clock, mailer, vault }: Context): Promise<WorkerFacts> {
  return { nowMs: clock().getTime(), sendsMail: mailer.isSetUp, keyPrefix: vault.prefix };
}
