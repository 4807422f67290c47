import type { Ref } from '../core/ref.ts';
import { askUntilKnown } from './processor.ts';
import { activities } from './steps.ts';
import { uninterrupted } from './waiting.ts';

/** Has an outside provider generate, activate or recharge a gift card, once. */
export async function outsideGiftCard(operation: Ref): Promise<void> {
  await uninterrupted(() =>
    askUntilKnown(operation.merchantId, () => activities.sendGiftOperation(operation)),
  );
}
