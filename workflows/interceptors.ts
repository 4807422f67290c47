import { defaultPayloadConverter } from '@temporalio/common';
import { type Headers, type WorkflowInterceptors, workflowInfo } from '@temporalio/workflow';
import { TRACE_KEY, type Trace } from '../core/workflows/trace.ts';

/** Hands the workflow's trace to each step, which then has it even while Postgres is down. */
export function interceptors(): WorkflowInterceptors {
  const trace = (): Trace => workflowInfo().memo?.[TRACE_KEY] ?? {};
  const traced = <Input extends { headers: Headers }>(input: Input): Input => ({
    ...input,
    headers: { ...input.headers, [TRACE_KEY]: defaultPayloadConverter.toPayload(trace()) },
  });
  return {
    outbound: [
      {
        scheduleActivity: (input, next) => next(traced(input)),
        scheduleLocalActivity: (input, next) => next(traced(input)),
        getLogAttributes: (attributes, next) => next({ ...attributes, ...trace() }),
      },
    ],
  };
}
