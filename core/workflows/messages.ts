import { type Ref, refOf } from '../ref.ts';
import { type Message, type WorkflowInputs, type WorkflowName, workflowIdOf } from './contracts.ts';

export function start<P extends WorkflowName>(
  process: P,
  input: WorkflowInputs[P],
  orderId?: string | null,
): Message {
  return { action: 'start', process, workflowId: workflowIdOf(process, input), input, orderId };
}

export function wake(process: WorkflowName, ref: Ref, reason: string): Message {
  return { action: 'wake', process, workflowId: workflowIdOf(process, refOf(ref)), reason };
}

export function run(
  process: 'refund' | 'appeasement' | 'importOrder' | 'issueValue' | 'reversal' | 'plan',
  ref: Ref & { orderId?: string | null },
  reason: string,
): Message {
  const orderId = process === 'importOrder' ? ref.id : ref.orderId;
  return { ...wake(process, ref, reason), action: 'run', input: refOf(ref), orderId };
}
