import type { Context } from '@temporalio/activity';
import { defaultPayloadConverter } from '@temporalio/common';
import type { ActivityInterceptors } from '@temporalio/worker';
import { paymentIdIn, TRACE_KEY, type Trace } from '../core/workflows/trace.ts';
import { TraceScope } from '../db/client/tracing.ts';

/** Puts a step's trace on our log lines, and on the SDK's own about that step. */
export function tracing({ info }: Context): ActivityInterceptors {
  const workflowId = info.workflowExecution?.workflowId ?? '';
  let scope: TraceScope | undefined;
  return {
    inbound: {
      execute(input, next) {
        // A workflow that 0.1.0 started has none. Its payment's row still tells the order.
        const header = input.headers[TRACE_KEY];
        const trace = header && defaultPayloadConverter.fromPayload<Trace>(header);
        const given = { workflowId, paymentId: paymentIdIn(workflowId), ...trace };
        scope = new TraceScope(given);
        return scope.run(() => next(input));
      },
    },
    outbound: { getLogAttributes: (attributes, next) => next({ ...attributes, ...scope?.ids }) },
  };
}
