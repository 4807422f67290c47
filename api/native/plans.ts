import { z } from 'zod';
import { allocate } from '../../core/allocate.ts';
import { isPoints } from '../../core/currency.ts';
import { INTERVALS, PLAN_STATES, type Plan } from '../../core/plan.ts';
import { start } from '../../core/processes.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import type { Tx } from '../../db/database.ts';
import { loadDue } from '../../db/due.ts';
import { newId } from '../../db/ids.ts';
import { lockOrder } from '../../db/orders.ts';
import { chargePlan, getPlan, listPlans, savePlan, stopPlan } from '../../db/plans.ts';
import { getSource } from '../../db/sources.ts';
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

const PlanRequest = z.discriminatedUnion('kind', [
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

/** The first charge is made now, while the customer is there. */
async function startPlan(
  tx: Tx,
  merchantId: string,
  request: z.infer<typeof PlanRequest>,
): Promise<string> {
  const order = await lockOrder(tx, { merchantId, id: request.orderId }, 'orderId');
  const source = await getSource(tx, { merchantId, id: request.sourceId }, 'sourceId');
  if (!source.reusable)
    throw conflict('source_not_reusable', 'Save the source to the customer first.', {
      field: 'sourceId',
    });
  if (isPoints(order.currency))
    throw invalid('currency_mismatch', 'A plan needs an order in money.', 'orderId');
  const due = (await loadDue(tx, order))(order.currency);
  const others = await listPlans(tx, { merchantId, orderId: order.id }, { limit: 100 });
  if (due.isZero() || others.some(({ state }) => state === 'active')) {
    throw conflict('nothing_due', 'The order is paid, or has a plan already.', {
      field: 'orderId',
    });
  }
  const amounts = request.kind === 'instalments' ? allocate(due, Array(request.count).fill(1)) : [];
  if (amounts.some((amount) => amount.isZero()))
    throw invalid('invalid_request', `${due.describe()} cannot be split so finely.`, 'count');
  const ref = { merchantId, id: newId('plan') };
  const progress = {
    paymentIds: [],
    paid: 0,
    failures: 0,
    awaiting: false,
    first: null,
    nextAt: null,
  };
  await savePlan(
    tx,
    await chargePlan(tx, {
      ...ref,
      ...request,
      ...progress,
      state: 'active',
      amounts,
      createdAt: tx.now,
    }),
  );
  await tx.enqueue(start('plan', ref, order.id));
  return ref.id;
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
      await commit((tx) => stopPlan(tx, ref));
      return ok(planView(await getPlan(database, ref)));
    },
  }),
];
