import { ApplicationFailure } from '@temporalio/common';
import type { ActivityInterceptorsFactory } from '@temporalio/worker';
import type { Ref } from '../core/ref.ts';
import { Refusal, Unavailable } from '../core/refusal.ts';
import { MINUTE_MS, SECOND_MS } from '../core/time.ts';
import { resolveItemOf } from '../db/attention/items.ts';
import type { Context } from '../services/context.ts';
import { judgeFailedStep } from '../services/recovery/judge-failed-step.ts';
import { RetryPace } from './retry-pace.ts';

/** A deadlock or a lost race passes by itself. What fails this often will not. */
const TRIES = 4;

/** Nor will what has hit so many steps that the next try is this far off. */
const CROWDED_MS = 10 * SECOND_MS;

/**
 * Keeps a step that cannot succeed from costing anything but an attention item. It waits longer and
 * longer, where a step that met an outage is back within seconds; and if its record is gone, it ends.
 */
export function failingSteps({ database }: Context): ActivityInterceptorsFactory {
  const pace = new RetryPace();
  return ({
    info: { activityType: step, attempt, workflowType: workflow = '', workflowExecution },
  }) => ({
    inbound: {
      async execute(input, next) {
        const workflowId = workflowExecution?.workflowId ?? '';
        // The daily workflows are nobody's, and come again by themselves.
        const { merchantId } = (input.args[0] ?? {}) as Partial<Ref>;
        try {
          const result = await next(input);
          if (merchantId && attempt > 1)
            await database.transaction((tx) =>
              resolveItemOf(tx, { merchantId, id: workflowId }, 'stepFailing'),
            );
          return result;
        } catch (error) {
          if (!(error instanceof Error) || error instanceof Unavailable) throw error;
          const isGone = error instanceof Refusal && error.kind === 'notFound';
          const turnMs = pace.turnOf(`${step} ${error.message}`);
          if (!isGone && attempt < TRIES && turnMs < CROWDED_MS) throw error;
          const failed = merchantId && {
            workflow,
            workflowId,
            merchantId,
            step,
            cause: error.message,
          };
          const verdict = failed
            ? await database.transaction((tx) => judgeFailedStep(tx, failed))
            : 'goesOn';
          throw ApplicationFailure.fromError(error, {
            nonRetryable: verdict === 'ends',
            nextRetryDelay: Math.max(turnMs, Math.min(2 ** attempt * 100, 15 * MINUTE_MS)),
          });
        }
      },
    },
  });
}
