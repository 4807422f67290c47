import { endedAs } from '../../core/billing/plan.ts';
import type { Ref } from '../../core/ref.ts';
import { wake } from '../../core/workflows/messages.ts';
import { lockPlan, savePlan } from '../../db/billing/plans.ts';
import type { Tx } from '../../db/client/database.ts';

/** Stops further charges. A payment that has started goes on. */
export async function cancelPlan(tx: Tx, ref: Ref): Promise<void> {
  await savePlan(tx, endedAs(await lockPlan(tx, ref), 'canceled'));
  await tx.enqueue(wake('plan', ref, 'canceled'));
}
