/**
 * The outbound steps of the usual path, whose first attempt is a local activity: that costs one history
 * event, where a regular activity costs six.
 */

/** For how long each may keep its workflow's task. Null is until the endpoint's own time-out. */
export const FIRST_ATTEMPT_MS = {
  takeTenders: 4000,
  authorizeCard: 2000,
  captureCard: 2000,
  reverseCard: 2000,
  refundCard: 2000,
  sendPayout: 2000,
  // These carry no key under which a second worker could safely repeat them.
  askMerchant: null,
  attemptDelivery: null,
} as const;

export type UsualStep = keyof typeof FIRST_ATTEMPT_MS;

export function isUsual(step: string): step is UsualStep {
  return Object.hasOwn(FIRST_ATTEMPT_MS, step);
}

/** What a first attempt answers if it is slow, has failed or has found no room. */
export const CONTINUES_AS_ACTIVITY = 'continuesAsActivity';
