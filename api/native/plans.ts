import { z } from 'zod';
import { INTERVALS } from '../../core/billing/calendar.ts';
import { PLAN_STATES } from '../../core/billing/plan.ts';
import { planView } from '../../core/billing/view.ts';
import { getPlan, listPlans } from '../../db/billing/plans.ts';
import { cancelPlan } from '../../services/billing/cancel-plan.ts';
import { changePlan } from '../../services/billing/change-plan.ts';
import { startPlan } from '../../services/billing/start-plan.ts';
import { keyWith } from '../http/access.ts';
import { ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Amount, Id, Instant, TimeZone, Whole } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';

const terms = {
  orderId: Id,
  sourceId: Id,
  interval: z.enum(INTERVALS),
  every: Whole(1, 366).default(1),
  timeZone: TimeZone.optional().meta({ description: "The settings' zone by default." }),
};

const pricing = {
  price: Amount.nullable()
    .optional()
    .meta({ description: 'What each renewal comes to in all. Null follows the first order.' }),
  repeatDiscount: z
    .boolean()
    .optional()
    .meta({ description: "Whether the renewals get the first order's discounts." }),
};

export const PlanRequest = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('instalments'), ...terms, count: Whole(2, 120) }),
  z.strictObject({
    kind: z.literal('membership'),
    ...terms,
    ...pricing,
    count: Whole(2, 10_000).nullable().default(null),
  }),
]);

const PlanChangeRequest = z.strictObject({
  sourceId: Id.optional(),
  ...pricing,
  nextAt: Instant.optional().meta({ description: 'Later dates are counted from this one.' }),
  timeZone: TimeZone.optional(),
});

export const PlanResponse = z
  .object({
    id: z.string(),
    kind: z.enum(['instalments', 'membership']),
    state: z.enum(PLAN_STATES),
    orderId: z.string(),
    sourceId: z.string(),
    interval: z.enum(INTERVALS),
    every: z.int(),
    timeZone: z.string(),
    count: z.int().nullable(),
    amounts: z.array(z.string()),
    price: z.string().nullable(),
    repeatDiscount: z.boolean(),
    paid: z.int().meta({ description: 'How many charges have been paid.' }),
    paymentIds: z.array(z.string()),
    failure: z
      .object({ code: z.string(), message: z.string() })
      .nullable()
      .meta({ description: 'Why the last try failed, until one succeeds.' }),
    nextAt: z.string().nullable(),
  })
  .meta({ id: 'Plan' });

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
    method: 'PUT',
    path: '/v1/plans/{id}',
    name: 'changePlan',
    summary: 'Change what is given, without a charge. A source or a date revives a failed plan',
    access: keyWith('payments'),
    audited: true,
    body: PlanChangeRequest,
    response: PlanResponse,
    async handle({ ref, body, commit, database }) {
      await commit((tx) => changePlan(tx, ref, body));
      return ok(planView(await getPlan(database, ref)));
    },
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
