import type { Ref } from '../core/processes.ts';
import { refund } from './refund.ts';

/** A submitted appeasement has been reserved against the limit, and is paid like any refund. */
export async function appeasement(ref: Ref): Promise<void> {
  await refund(ref);
}
