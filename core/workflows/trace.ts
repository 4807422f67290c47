/** The ids by which the log lines of one piece of work are found, in the API and in the workers. */
export interface Trace {
  requestId?: string | undefined;
  orderId?: string | undefined;
  paymentId?: string | undefined;
}

/** The name of a workflow's memo, and of its steps' header, that holds its `Trace`. */
export const TRACE_KEY = 'trace';

/** The workflows that are named after a payment. */
const OF_A_PAYMENT = /^(?:payment|reversal|outsideCapture|reauthorization):(pay_\w+)$/;

export function paymentIdIn(workflowId: string): string | undefined {
  return OF_A_PAYMENT.exec(workflowId)?.[1];
}

/** An event's subject may be any kind of record. */
export function paymentIdOf({ subjectId }: { subjectId: string }): string | undefined {
  return subjectId.startsWith('pay_') ? subjectId : undefined;
}
