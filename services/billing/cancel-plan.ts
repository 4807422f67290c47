import { canceled } from '../../core/billing/plan.ts';
import type { Ref } from '../../core/ref.ts';
import { wake } from '../../core/workflows/messages.ts';
import { lockPlan } from '../../db/billing/plans.ts';
import type { Tx } from '../../db/client/database.ts';
import { recordPlan } from './record-plan.ts';

/** Stops further charges. A payment that has started goes on. */
export async function cancelPlan(tx: Tx, ref: Ref): Promise<void> {
  const plan = await lockPlan(tx, ref);
  await recordPlan(tx, plan, canceled(plan));
  await tx.enqueue(wake('plan', ref, 'canceled'));
}
