/** One-step workflows, for postings that the API asks for: it may not move money itself. */
import type { Ref } from '../core/processes.ts';
import { books } from './steps.ts';
import { listen, uninterrupted } from './waiting.ts';

export async function issueValue(account: Ref): Promise<void> {
  await uninterrupted(() => books.bookOpeningAmount(account));
}

export async function importOrder(order: Ref): Promise<void> {
  await uninterrupted(async () => {
    let woken: () => boolean;
    do {
      woken = listen();
      await books.bookImportedTenders(order);
    } while (woken());
  });
}
