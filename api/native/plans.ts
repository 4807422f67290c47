import { z } from 'zod';
import { INTERVALS } from '../../core/billing/calendar.ts';
import type { Plan } from '../../core/billing/plan.ts';
import { PLAN_STATES } from '../../core/billing/plan.ts';
import type { PlanView } from '../../core/billing/view.ts';
import { planView } from '../../core/billing/view.ts';
import type { Ref } from '../../core/ref.ts';
import { getPlan, listPlans } from '../../db/billing/plans.ts';
import type { Db } from '../../db/client/connection.ts';
import { getPayment } from '../../db/payments/payments.ts';
import { cancelPlan } from '../../services/billing/cancel-plan.ts';
import { changePlan } from '../../services/billing/change-plan.ts';
import { startPlan } from '../../services/billing/start-plan.ts';
import { keyWith } from '../http/access.ts';
import { ok, outcomeOr202, type Route, route } from '../http/route.ts';
import { Amount, Id, Instant, TimeZone, WebUrl, Whole } from '../http/schemas.ts';
import { PageOf, PageQuery, pageOf } from './lists.ts';
import { withActionUrlFor } from './redaction.ts';

const terms = {
  orderId: Id,
  sourceId: Id,
  interval: z.enum(INTERVALS),
  every: Whole(1, 366).default(1),
  timeZone: TimeZone.optional().meta({ description: "The settings' zone by default." }),
  returnUrl: WebUrl.optional().meta({
    description:
      'Where the bank sends the customer back to, if it has them confirm the first charge.',
  }),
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
    actionUrl: z.string().nullable().meta({
      description: 'Where the customer confirms the first charge, while it waits for that.',
    }),
  })
  .meta({ id: 'Plan' });

async function viewOf(db: Db, plan: Plan): Promise<PlanView> {
  const { merchantId, awaiting, paymentIds } = plan;
  // Only the first charge has the customer there.
  const id = awaiting && paymentIds.length === 1 ? paymentIds[0] : undefined;
  const payment = id ? await getPayment(db, { merchantId, id }) : undefined;
  return planView(plan, payment?.stopping ? null : payment?.actionUrl);
}

async function readPlan(db: Db, ref: Ref): Promise<PlanView> {
  return viewOf(db, await getPlan(db, ref));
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
      const { awaiting, view } = await outcome(
        id,
        async (db) => {
          const plan = await getPlan(db, { merchantId, id });
          return { awaiting: plan.awaiting, view: await viewOf(db, plan) };
        },
        (it) => !it.awaiting || it.view.actionUrl !== null,
      );
      return outcomeOr202(!awaiting, view);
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
    async handle({ caller, query, database }) {
      const { merchantId } = caller;
      const plans = await listPlans(database, { merchantId, orderId: query.orderId }, query);
      const views = await Promise.all(plans.map((plan) => viewOf(database, plan)));
      return ok(pageOf(views, query, (view) => withActionUrlFor(caller, view)));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/plans/{id}',
    name: 'getPlan',
    summary: 'Read a plan',
    access: keyWith('read'),
    response: PlanResponse,
    handle: async ({ caller, ref, database }) =>
      ok(withActionUrlFor(caller, await readPlan(database, ref))),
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
      return ok(await readPlan(database, ref));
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
      return ok(await readPlan(database, ref));
    },
  }),
];
