import { randomUUID } from 'node:crypto';
import type { News } from '../../../core/processors/movement.ts';
import { Refusal } from '../../../core/refusal.ts';
import type { Processor, Trouble } from '../processor.ts';
import type { Settings } from './config.ts';
import { movementOf } from './movements.ts';
import type { MovementsReply, MovementsRequest } from './protocol.ts';

/** Far more than one authorization can fill. It ends the asking of a service whose pages never do. */
const MOST_PAGES = 20;

export function listing(
  processorId: string,
  settings: Settings,
  ask: (request: MovementsRequest) => Promise<{ value: MovementsReply } | Trouble>,
): Required<Pick<Processor, 'inspect' | 'listMovements'>> {
  const header = (): Pick<MovementsRequest, 'requestId' | 'processorId'> => ({
    requestId: randomUUID(),
    processorId,
  });

  async function page(
    request: MovementsRequest,
  ): Promise<{ news: News[]; cursor: string | null } | Trouble> {
    const read = await ask(request);
    if ('state' in read) return read;
    const { movements, nextCursor: cursor = null } = read.value;
    if (cursor !== null && cursor === request.cursor)
      return { state: 'unknown', cause: 'The nextCursor is the cursor that we sent.' };
    try {
      return { news: movements.map((told) => movementOf(told, settings)), cursor };
    } catch (error) {
      if (error instanceof Refusal) return { state: 'unknown', cause: error.message };
      throw error;
    }
  }

  return {
    listMovements: ({ since, until, cursor }) =>
      page({ ...header(), since: since.toISOString(), until: until.toISOString(), cursor }),

    async inspect({ key, reference }) {
      const subject = { authorizationRequestId: key, authorizationTransactionId: reference };
      const news: News[] = [];
      let cursor: string | null = null;
      for (let count = 0; count < MOST_PAGES; count += 1) {
        const read = await page({ ...header(), ...subject, cursor });
        if ('state' in read) return read;
        news.push(...read.news);
        cursor = read.cursor;
        if (cursor === null) return { news };
      }
      return { state: 'unknown', cause: `The list has more than ${MOST_PAGES} pages.` };
    },
  };
}
