/** Why a processor turned a request away, when it is the shop's doing or ours and not the card's. */
export const PROCESSOR_FAULTS = {
  processor_credentials_refused: "The processor refused the shop's credentials.",
  processor_rate_limited: 'The processor is getting too many requests from the shop.',
  amount_below_minimum: 'The amount is less than the processor takes.',
  processor_request_invalid: 'The processor could not make sense of the request.',
} as const;
export type ProcessorFault = keyof typeof PROCESSOR_FAULTS;

export function isFault(code: string | null | undefined): code is ProcessorFault {
  return typeof code === 'string' && Object.hasOwn(PROCESSOR_FAULTS, code);
}

/** Whether the same request can succeed later. */
export function isPassing(fault: ProcessorFault): boolean {
  return fault === 'processor_credentials_refused' || fault === 'processor_rate_limited';
}
