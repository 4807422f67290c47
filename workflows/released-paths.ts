import { patched } from '@temporalio/workflow';

/**
 * True for a workflow that got this far under 0.1.0. There every call was a regular activity, a
 * payment held, authorized and captured in steps of their own, and a refund first looked for its cards.
 */
export function isOnFirstReleasesPath(): boolean {
  return !patched('short-usual-path');
}
