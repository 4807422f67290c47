import { patched } from '@temporalio/workflow';

/** True for a workflow that made a call under 0.1.0, in which every call was a regular activity. */
export function callsOnlyByActivity(): boolean {
  return !patched('local-first-attempts');
}
