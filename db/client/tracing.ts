/** Keeps the ids of the request or the step that is running, for its log lines and for what it stores. */

import { AsyncLocalStorage } from 'node:async_hooks';
import type { Trace } from '../../core/workflows/trace.ts';

export class TraceScope {
  private readonly given: Trace;
  private payment: Trace = {};

  constructor(given: Trace) {
    this.given = given;
  }

  get ids(): Trace {
    const { given, payment } = this;
    return { ...given, ...payment, requestId: given.requestId ?? payment.requestId };
  }

  run<T>(work: () => T): T {
    return scopes.run(this, work);
  }

  /** Work that was begun for one payment stays that one's, whichever others it reads. */
  note(payment: Trace): void {
    if ((this.given.paymentId ?? payment.paymentId) === payment.paymentId) this.payment = payment;
  }
}

const scopes = new AsyncLocalStorage<TraceScope>();

export function currentTrace(): Trace {
  return scopes.getStore()?.ids ?? {};
}

/** From here on, the lines of this request or step are about this payment. */
export function tracePayment(payment: Trace): void {
  scopes.getStore()?.note(payment);
}
