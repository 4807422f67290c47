import type { Tx } from '../../db/client/database.ts';
import { findLockedOrder } from '../../db/orders/orders.ts';
import { findForgotten, saveForgotten } from '../../db/recovery/forgotten-requests.ts';
import { firstRecoverySince, insertRecovery, skipNumbers } from '../../db/recovery/recoveries.ts';
import { merchantExists } from '../../db/settings/merchants.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import type { Context } from '../context.ts';
import { followNews } from '../processors/follow-movement.ts';
import { eachAtOnce } from './each-at-once.ts';
import type { ForgottenRequest, RecoveryPlan } from './plan-recovery.ts';
import { describeForgotten, needsOperator } from './plan-recovery.ts';
import { subjectOf } from './recall-outcome.ts';
import type { Recovery } from './revive-workflow.ts';
import { sweepOpenWork } from './sweep-open-work.ts';

/** More payments than anybody forgets, and few enough to leave the numbers short. */
const NUMBERS_TO_SKIP = 1_000_000;

/**
 * Carries out a plan while no worker runs. Each step can be taken twice, so one that was cut short is
 * finished by the next.
 */
export async function applyRecovery(
  context: Context & Recovery,
  plan: RecoveryPlan,
): Promise<void> {
  const { database, temporal } = context;
  // First, since a run that has been ended no longer shows that it was under way.
  for (const request of plan.forgotten.filter(needsOperator))
    await database.transaction((tx) => rememberRequest(tx, request));
  const { ahead } = plan.workflows;
  // A child that fell with its parent would look as if an operator had stopped it.
  for (const runs of [ahead.filter((it) => it.parentId), ahead.filter((it) => !it.parentId)])
    await eachAtOnce(runs, 8, (run) => temporal.runs.end(run));
  await database.transaction(async (tx) => {
    if (!(await firstRecoverySince(tx, plan.restoredTo))) await skipNumbers(tx, NUMBERS_TO_SKIP);
    await insertRecovery(tx, plan.restoredTo);
  });
  await sweepOpenWork(context);
  for (const { processor, known } of plan.processors)
    await followNews(
      context,
      processor,
      known.map(({ news }) => news),
    );
}

async function rememberRequest(tx: Tx, request: ForgottenRequest): Promise<void> {
  const { merchantId, lineage, run, money } = request;
  if (!(await merchantExists(tx, merchantId))) return;
  const before = await findForgotten(tx, request);
  const moved = Object.fromEntries(money.map(({ key, reference }) => [key, reference]));
  await saveForgotten(tx, request, { ...before, ...moved });
  // An operator may have settled the item since an earlier run.
  if (before && Object.keys(moved).every((key) => key in before)) return;
  const order = run?.orderId
    ? await findLockedOrder(tx, { merchantId, id: run.orderId })
    : undefined;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'requestForgotten',
    subjectId: subjectOf(lineage),
    orderId: order?.id ?? null,
    message: describeForgotten(request),
  });
}
