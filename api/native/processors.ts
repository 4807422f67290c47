import { z } from 'zod';
import { connectProcessor } from '../../connectors/processors/index.ts';
import { wake } from '../../core/processes.ts';
import { notFound } from '../../core/refusal.ts';
import { findOperationById, recordOutcome } from '../../db/operations.ts';
import { configOf, findProcessor } from '../../db/processors.ts';
import { runRefund } from '../../db/refund-path.ts';
import { getRefund } from '../../db/refunds.ts';
import { anyone } from '../http/access.ts';
import { NO_CONTENT, type Route, route } from '../http/route.ts';

export const processorRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/processors/{id}/events',
    name: 'receiveProcessorEvent',
    summary: 'Where a processor reports the outcome of an operation',
    access: { ...anyone, description: "Needs the processor's signature." },
    body: z.string(),
    bodyFormat: 'text',
    /** An event can only decide an operation that we stored. The workflow then moves the money. */
    async handle({ params, headers, body, database, vault, http, commit }) {
      const stored = await findProcessor(database, { id: params.id });
      if (!stored) throw notFound('processor', params.id);
      const processor = connectProcessor(configOf(vault, stored), http);
      const { key, outcome } = processor.readEvent({ headers, body });
      await commit(async (tx) => {
        const before = await findOperationById(tx, { merchantId: stored.merchantId, id: key });
        if (before?.processorId !== stored.id) throw notFound('operation', key);
        const after = await recordOutcome(tx, before, outcome);
        if (after.state === before.state) return key;
        const owner = { merchantId: after.merchantId, id: after.ownerId };
        await tx.tell(
          after.type === 'refund'
            ? runRefund(await getRefund(tx, owner), 'processor event')
            : wake('payment', owner, 'processor event'),
        );
        return key;
      });
      return NO_CONTENT;
    },
  }),
];
