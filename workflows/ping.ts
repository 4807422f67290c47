import type { WorkerFacts } from '../core/workflows/contracts.ts';
import { activities } from './steps.ts';

/** For `tenderflow doctor`. It ends only if a worker takes both workflow tasks and activities. */
export function ping(): Promise<WorkerFacts> {
  return activities.describeWorker();
}
