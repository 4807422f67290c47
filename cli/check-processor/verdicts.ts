import { PROCESSOR_FAULTS } from '../../core/processors/fault.ts';
import type { Outcome } from '../../core/processors/operation.ts';

/** Ends a trial that the processor has failed. */
export class Wrong extends Error {}

/** Ends a trial that cannot be made. */
export class NotTried extends Error {}

const WANTED = {
  approved: 'be approved',
  declined: 'be declined',
  requiresAction: 'wait for the customer',
};

export function explain(outcome: Outcome): string {
  switch (outcome.state) {
    case 'approved':
      return `it was approved, as ${outcome.reference}.`;
    case 'declined':
      return `it was declined with the code ${outcome.code}.`;
    case 'requiresAction':
      return 'it waits for the customer.';
    case 'unknown':
      return `there was no answer that we can use. ${outcome.cause}`;
    case 'rejected':
      return `it was turned away. ${PROCESSOR_FAULTS[outcome.fault]} ${outcome.cause}`;
  }
}

export function demand<State extends keyof typeof WANTED>(
  outcome: Outcome,
  state: State,
  what: string,
  advice = '',
): Extract<Outcome, { state: State }> {
  if (outcome.state === state) return outcome as Extract<Outcome, { state: State }>;
  throw new Wrong(`${what} should ${WANTED[state]}, but ${explain(outcome)} ${advice}`.trim());
}
