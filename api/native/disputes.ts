import { z } from 'zod';
import { DISPUTE_STATES } from '../../core/disputes/dispute.ts';
import { disputeView } from '../../core/disputes/view.ts';
import { getDispute, listDisputes } from '../../db/disputes/disputes.ts';
import { acceptDispute } from '../../services/disputes/accept-dispute.ts';
import { keyWith } from '../http/access.ts';
import type { Route } from '../http/route.ts';
import { ok, route } from '../http/route.ts';
import { Id } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

export const DisputeResponse = z
  .object({
    id: z.string(),
    orderId: z.string(),
    tenderId: z.string(),
    processorId: z.string(),
    reference: z.string().meta({ description: "The processor's name for the dispute." }),
    state: z.enum(DISPUTE_STATES).meta({
      description:
        'An inquiry takes no money, and is closed or becomes open. A chargeback is open, and then won or lost.',
    }),
    answered: z.boolean().meta({ description: 'Whether the processor has your evidence.' }),
    amount: z.string(),
    chargedBack: z
      .string()
      .meta({ description: 'What the bank has taken, and so cannot be refunded.' }),
    currency: z.string(),
    reason: z.string().nullable(),
    respondBy: z.string().nullable(),
    url: z.string().nullable().meta({ description: 'Where to give evidence, at the processor.' }),
    createdAt: z.string(),
  })
  .meta({ id: 'Dispute' });

export const disputeRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/disputes',
    name: 'listDisputes',
    summary: 'List inquiries and chargebacks',
    access: keyWith('read'),
    query: PageQuery.extend({ orderId: Id.optional(), state: z.enum(DISPUTE_STATES).optional() }),
    response: PageOf(DisputeResponse),
    async handle({ caller: { merchantId }, query, database }) {
      const filter = { merchantId, orderId: query.orderId, state: query.state };
      return ok(pageOf(await listDisputes(database, filter, query), query, disputeView));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/disputes/{id}',
    name: 'getDispute',
    summary: 'Read a dispute',
    access: keyWith('read'),
    response: DisputeResponse,
    handle: async ({ ref, database }) => ok(disputeView(await getDispute(database, ref))),
  }),
  route({
    method: 'POST',
    path: '/v1/disputes/{id}/accept',
    name: 'acceptDispute',
    summary:
      'Record an open dispute as lost, where no event will say so. The processor is not told',
    access: keyWith('refunds'),
    audited: true,
    body: z.strictObject({}),
    response: DisputeResponse,
    async handle({ ref, commit, database }) {
      await commit((tx) => acceptDispute(tx, ref));
      return ok(disputeView(await getDispute(database, ref)));
    },
  }),
];
