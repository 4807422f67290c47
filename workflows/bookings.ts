/** One-step workflows, for postings that the API asks for: it may not move money itself. */
import type { Ref } from '../core/ref.ts';
import { localActivities } from './steps.ts';
import { untilQuiet } from './waiting.ts';

export async function issueValue(account: Ref): Promise<void> {
  await untilQuiet(() => localActivities.bookIssuedValue(account));
}

export async function importOrder(order: Ref): Promise<void> {
  await untilQuiet(() => localActivities.bookImportedTenders(order));
}
