import { type Ref, refOf } from '../ref.ts';
import { type Message, type WorkflowInputs, type WorkflowName, workflowIdOf } from './contracts.ts';
import { paymentIdOf } from './trace.ts';

export function start<P extends WorkflowName>(
  process: P,
  input: WorkflowInputs[P],
  orderId?: string | null,
): Message {
  return { action: 'start', process, workflowId: workflowIdOf(process, input), input, orderId };
}

export function wake(process: WorkflowName, ref: Ref, reason: string): Message {
  const input = refOf(ref);
  return { action: 'wake', process, workflowId: workflowIdOf(process, input), input, reason };
}

/** The workflows that need nothing but their record's id to start. */
type Reopenable = {
  [Name in WorkflowName]: Ref extends WorkflowInputs[Name] ? Name : never;
}[WorkflowName];

export function run(
  process: Reopenable,
  ref: Ref & { orderId?: string | null },
  reason: string,
): Message {
  const orderId = process === 'importOrder' ? ref.id : ref.orderId;
  return { ...wake(process, ref, reason), action: 'run', orderId };
}

export function deliver(
  input: WorkflowInputs['delivery'],
  event: { orderId: string | null; subjectId: string },
): Message {
  return { ...start('delivery', input, event.orderId), paymentId: paymentIdOf(event) };
}
