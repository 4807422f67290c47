import { checkEvents } from './events.ts';
import type { Evidence } from './evidence.ts';
import { checkForgotten } from './forgotten.ts';
import { checkLedger } from './ledger.ts';
import { checkLeftovers } from './leftovers.ts';
import { checkOutcomes } from './outcomes.ts';
import { checkOutside } from './outside.ts';
import { checkProcessor } from './processor.ts';
import { checkRequests } from './requests.ts';

const CHECKS: Record<string, (evidence: Evidence) => Iterable<string>> = {
  requests: checkRequests,
  outcomes: checkOutcomes,
  ledger: checkLedger,
  processor: checkProcessor,
  outside: checkOutside,
  events: checkEvents,
  forgotten: checkForgotten,
  leftovers: checkLeftovers,
  breakdowns: ({ breakdowns }) => breakdowns,
};

/** The findings of each check, by its name. */
export function check(evidence: Evidence): Record<string, string[]> {
  return Object.fromEntries(
    Object.entries(CHECKS).map(([name, run]) => [name, [...run(evidence)]]),
  );
}
