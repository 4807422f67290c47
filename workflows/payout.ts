import { refOf } from '../core/ref.ts';
import type { PayoutInput } from '../core/workflows/contracts.ts';
import { askUntilKnown } from './processor.ts';
import { activities, localActivities } from './steps.ts';
import { validate } from './validation.ts';
import { uninterrupted } from './waiting.ts';

/** Cashes out stored value. It stays on hold until the processor's answer is known. */
export async function payout(input: PayoutInput): Promise<void> {
  const ref = refOf(input);
  await uninterrupted(async () => {
    const allowed = input.asksForProviders ? await activities.askForProviders(ref, 'out') : null;
    if (!(await localActivities.choosePayoutProcessor(ref, allowed))) return;
    if (input.validation && !(await validate(input.validation)))
      return localActivities.refusePayout(ref);
    if (await localActivities.holdPayout(ref))
      await askUntilKnown(ref.merchantId, (steps) => steps.sendPayout(ref));
  });
}
