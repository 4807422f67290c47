import type { Ref } from '../ref.ts';
import type { WorkflowName } from '../workflows/contracts.ts';
import { workflowIdOf } from '../workflows/contracts.ts';

/** A record that a workflow has yet to finish with. */
export interface OpenWork extends Ref {
  workflow: WorkflowName;
  orderId: string | null;
  /** Of a delivery. */
  round: number | null;
  /** Another workflow that does the same work, and makes this one needless while it runs. */
  alsoBy: string | null;
}

export function workflowIdFor({ workflow, merchantId, id, round }: OpenWork): string {
  return workflowIdOf(workflow, { merchantId, id, round: round ?? undefined });
}

export function workflowIdsFor(work: OpenWork): string[] {
  return [workflowIdFor(work), ...(work.alsoBy ? [work.alsoBy] : [])];
}

/** Reads `workflowIdOf` backwards. */
export function recordOf(workflow: string, workflowId: string, merchantId: string): Ref {
  const named = workflowId.slice(workflow.length + 1);
  const id = named.startsWith(`${merchantId}:`) ? named.slice(merchantId.length + 1) : named;
  return { merchantId, id: workflow === 'delivery' ? id.replace(/:\d+$/, '') : id };
}

/** One run of a workflow, as Temporal lists it. */
export interface Run {
  merchantId: string;
  workflow: string;
  workflowId: string;
  runId: string;
  parentId: string | null;
  orderId: string | null;
  startedAt: Date;
  isRunning: boolean;
}
