import type { Movement } from '../../core/processors/movement.ts';
import type { ForgottenMoney } from '../../core/recovery/forgotten.ts';
import { describeMoney, describeMovement } from '../../core/recovery/forgotten.ts';
import { isOperationKey, lineageOf } from '../../core/recovery/lineage.ts';
import type { Run } from '../../core/recovery/open-work.ts';
import { later, MINUTE_MS } from '../../core/time.ts';
import { pagesOfProcessors } from '../../db/processors/processors.ts';
import { hasLineage } from '../../db/recovery/forgotten-requests.ts';
import { firstRecoverySince } from '../../db/recovery/recoveries.ts';
import type { Context } from '../context.ts';
import type { Recovery } from './revive-workflow.ts';
import type { ProcessorSurvey } from './survey-processor.ts';
import { surveyProcessor } from './survey-processor.ts';
import type { WorkflowSurvey } from './survey-workflows.ts';
import { recordOfRun, surveyWorkflows } from './survey-workflows.ts';

export interface RecoveryPlan {
  restoredTo: Date;
  workflows: WorkflowSurvey;
  processors: ProcessorSurvey[];
  forgotten: ForgottenRequest[];
}

/** A request that Temporal or a processor knows of, and Postgres does not. */
export interface ForgottenRequest {
  merchantId: string;
  lineage: string;
  run: Run | undefined;
  money: ForgottenMoney[];
  /** What it has moved on another request's payment, which is booked with that payment. */
  elsewhere: Movement[];
}

/** A backup is older than the moment at which it ends, and clocks differ. To look too far back does no harm. */
const MARGIN_MS = 5 * MINUTE_MS;

/** Finds out what `applyRecovery` would do after Postgres was restored to this point. Changes nothing. */
export async function planRecovery(
  context: Context & Recovery,
  restoredTo: Date,
): Promise<RecoveryPlan> {
  const { database } = context;
  const since = later(restoredTo, -MARGIN_MS);
  const workflows = await surveyWorkflows(
    context,
    since,
    await firstRecoverySince(database, restoredTo),
  );
  const processors: ProcessorSurvey[] = [];
  for await (const page of pagesOfProcessors(database, 100)) {
    for (const processor of page) processors.push(await surveyProcessor(context, processor, since));
  }

  const requests = new Map<string, ForgottenRequest>();
  const requestOf = (merchantId: string, lineage: string): ForgottenRequest => {
    const request = requests.get(lineage) ?? {
      merchantId,
      lineage,
      run: undefined,
      money: [],
      elsewhere: [],
    };
    requests.set(lineage, request);
    return request;
  };
  for (const run of workflows.forgotten)
    requestOf(run.merchantId, lineageOf(recordOfRun(run).id)).run = run;
  for (const { processor, forgotten } of processors)
    for (const money of forgotten)
      requestOf(processor.merchantId, lineageOf(money.key)).money.push(money);
  for (const movement of processors.flatMap(movementsOf))
    if ('key' in movement && isOperationKey(movement.key))
      requests.get(lineageOf(movement.key))?.elsewhere.push(movement);
  const forgotten: ForgottenRequest[] = [];
  for (const request of requests.values())
    if (request.money.length > 0 || !(await hasLineage(database, request))) forgotten.push(request);
  return { restoredTo, workflows, processors, forgotten };
}

function movementsOf({ known, forgotten }: ProcessorSurvey): Movement[] {
  return [
    ...known.flatMap(({ news }) => (news.type === 'outcome' ? [] : news)),
    ...forgotten.flatMap(({ movements }) => movements),
  ];
}

/** Whether a processor has, or may have, a customer's money for it. */
export function needsOperator({ run, money }: ForgottenRequest): boolean {
  return (
    money.length > 0 || (run?.isRunning === true && ['payment', 'payout'].includes(run.workflow))
  );
}

export function describeForgotten({ run, money, elsewhere }: ForgottenRequest): string {
  const order = run?.orderId ? ` on the order ${run.orderId}` : '';
  const what = run ? `${run.workflowId}${order}` : 'A request';
  const moved =
    money.length > 0 ? money.flatMap(describeMoney) : [...new Set(elsewhere.map(describeMovement))];
  if (moved.length > 0) return `${what} is forgotten here. The processor has: ${moved.join(', ')}.`;
  return `${what} is forgotten here. It ${run?.isRunning ? 'was under way' : 'had ended'}.`;
}
