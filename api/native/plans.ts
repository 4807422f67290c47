import { z } from 'zod';
import { INTERVALS, PLAN_STATES, type Plan } from '../../core/billing/plan.ts';
import { getPlan, listPlans } from '../../db/billing/plans.ts';
import { cancelPlan } from '../../services/billing/cancel-plan.ts';
import { startPlan } from '../../services/billing/start-plan.ts';
import { keyWith } from '../http/access.ts';
import { ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Id, Whole } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

const terms = {
  orderId: Id,
  sourceId: Id,
  interval: z.enum(INTERVALS),
  every: Whole(1, 366).default(1),
};

export const PlanRequest = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('instalments'), ...terms, count: Whole(2, 120) }),
  z.strictObject({
    kind: z.literal('membership'),
    ...terms,
    count: Whole(2, 10_000).nullable().default(null),
  }),
]);

const PlanResponse = z
  .object({
    id: z.string(),
    kind: z.enum(['instalments', 'membership']),
    state: z.enum(PLAN_STATES),
    orderId: z.string(),
    sourceId: z.string(),
    interval: z.enum(INTERVALS),
    every: z.int(),
    count: z.int().nullable(),
    amounts: z.array(z.string()),
    paid: z.int().meta({ description: 'How many charges have been paid.' }),
    paymentIds: z.array(z.string()),
    nextAt: z.string().nullable(),
  })
  .meta({ id: 'Plan' });

function planView({
  id,
  kind,
  state,
  orderId,
  sourceId,
  interval,
  every,
  count,
  amounts,
  paid,
  paymentIds,
  nextAt,
}: Plan): z.infer<typeof PlanResponse> {
  return {
    id,
    kind,
    state,
    orderId,
    sourceId,
    interval,
    every,
    count,
    amounts: amounts.map(String),
    paid,
    paymentIds,
    nextAt: nextAt?.toISOString() ?? null,
  };
}

export const planRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/plans',
    name: 'createPlan',
    summary: 'Charge a saved source in instalments, or for a membership',
    access: keyWith('payments'),
    audited: true,
    body: PlanRequest,
    response: PlanResponse,
    statuses: [201, 202],
    async handle({ caller: { merchantId }, body, commit, outcome }) {
      const id = await commit((tx) => startPlan(tx, merchantId, body));
      const plan = await outcome(
        id,
        (db) => getPlan(db, { merchantId, id }),
        ({ awaiting }) => !awaiting,
      );
      return outcomeOr202(!plan.awaiting, planView(plan));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/plans',
    name: 'listPlans',
    summary: 'List plans',
    access: keyWith('read'),
    query: PageQuery.extend({ orderId: Id.optional() }),
    response: PageOf(PlanResponse),
    handle: async ({ caller: { merchantId }, query, database }) =>
      ok(
        pageOf(
          await listPlans(database, { merchantId, orderId: query.orderId }, query),
          query,
          planView,
        ),
      ),
  }),
  route({
    method: 'GET',
    path: '/v1/plans/{id}',
    name: 'getPlan',
    summary: 'Read a plan',
    access: keyWith('read'),
    response: PlanResponse,
    handle: async ({ ref, database }) => ok(planView(await getPlan(database, ref))),
  }),
  route({
    method: 'POST',
    path: '/v1/plans/{id}/cancel',
    name: 'cancelPlan',
    summary: 'Make no more charges',
    access: keyWith('payments'),
    audited: true,
    body: z.strictObject({}),
    response: PlanResponse,
    async handle({ ref, commit, database }) {
      await commit((tx) => cancelPlan(tx, ref));
      return ok(planView(await getPlan(database, ref)));
    },
  }),
];
