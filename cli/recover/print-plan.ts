import type { News } from '../../core/processors/movement.ts';
import { describeMovement } from '../../core/recovery/forgotten.ts';
import { workflowIdFor } from '../../core/recovery/open-work.ts';
import type { RecoveryPlan } from '../../services/recovery/plan-recovery.ts';
import { describeForgotten, needsOperator } from '../../services/recovery/plan-recovery.ts';
import type { ProcessorSurvey } from '../../services/recovery/survey-processor.ts';

function section(heading: string, lines: readonly string[]): string[] {
  return lines.length === 0
    ? []
    : ['', `${heading} (${lines.length}):`, ...lines.map((line) => `  ${line}`)];
}

function describeNews(news: News): string {
  return news.type === 'outcome' ? `${news.key} was ${news.outcome.state}` : describeMovement(news);
}

/** What `recover` will change. Empty if nothing is left to do. */
export function changesOf({ workflows, processors, forgotten }: RecoveryPlan): string[] {
  const ahead = (hasWork: boolean): string[] =>
    workflows.ahead.filter((it) => it.hasWork === hasWork).map(({ workflowId }) => workflowId);
  const toBook = processors.flatMap(({ processor, known }) =>
    known
      .filter(({ isNew }) => isNew)
      .map(
        ({ news, orderId }) =>
          `${processor.name}: ${describeNews(news)}${orderId ? `, order ${orderId}` : ''}`,
      ),
  );
  return [
    ...section('End these workflows, which have no open row', ahead(false)),
    ...section('Start these again from their rows, since they are ahead of them', ahead(true)),
    ...section('Start these, whose rows have no workflow', workflows.missing.map(workflowIdFor)),
    ...section('Book what has moved at the processors', [...new Set(toBook)]),
    ...section(
      'Keep an attention item for each of these, until its request is repeated',
      forgotten.filter(needsOperator).map(describeForgotten),
    ),
  ];
}

/** What only people can put right. */
export function remarksOn({ processors, forgotten }: RecoveryPlan): string[] {
  const named = ({ processor }: ProcessorSurvey): string =>
    `${processor.name} of ${processor.merchantId}`;
  return [
    ...section(
      'Have the shop repeat these if it sent them with an Idempotency-Key. Without that key, money moves again',
      forgotten.filter((it) => !needsOperator(it)).map(describeForgotten),
    ),
    ...section(
      'These cannot list their movements, so reconcile their settlement files',
      processors.filter(({ trouble }) => trouble === 'cannotList').map(named),
    ),
    ...section(
      'These did not answer',
      processors.flatMap((it) => (hasFailed(it) ? `${named(it)}: ${it.trouble.cause}` : [])),
    ),
  ];
}

export function hasFailed(
  survey: ProcessorSurvey,
): survey is ProcessorSurvey & { trouble: { cause: string } } {
  return survey.trouble !== null && survey.trouble !== 'cannotList';
}
