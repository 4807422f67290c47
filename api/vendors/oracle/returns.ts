/** Which of these calls recalculate the appeasement adjustments follows the vendor, call by call. */

import { z } from 'zod';
import { jsonNumber } from '../../../core/json.ts';
import { Money } from '../../../core/money/money.ts';
import type { Ref } from '../../../core/ref.ts';
import { invalid, required } from '../../../core/refusal.ts';
import { getOrder } from '../../../db/orders/orders.ts';
import { getReturn, lockReturn } from '../../../db/returns/returns.ts';
import { searchReturns } from '../../../db/returns/search.ts';
import {
  checkOwner,
  createReturn,
  draftReturn,
  type Requester,
} from '../../../services/returns/create-return.ts';
import { recalculateReturn } from '../../../services/returns/recalculate-return.ts';
import { updateReturn } from '../../../services/returns/update-return.ts';
import { awaitOwnParts } from '../../http/await-refund.ts';
import { type Access, type Call, ok, type Reply, type Route, route } from '../../http/route.ts';
import { Amount, Id, NumberResponse } from '../../http/schemas.ts';
import type { Staff } from '../../http/staff.ts';
import { type Audience, type StaffApi, shopper, staff } from './access.ts';
import { returnAttributes } from './attributes.ts';
import { type List, ListOf, ListQuery, listed } from './lists.ts';
import { rewordReturnRefusal } from './refusals.ts';
import { ReturnRequest, returnInputOf, returnUpdateOf, UpdateRequest } from './return-request.ts';
import { RETURN_STATE_NAMES, ReturnResponse, returnView, returnViews } from './return-view.ts';

type ReturnCall<Caller = Requester, Query = unknown> = Omit<
  Call<Caller, string, unknown, Query>,
  'params' | 'ref'
>;

const OPERATIONS = ['initiateReturn', 'calculateRefundAmounts', 'createReturnRequest'] as const;

function show(
  call: ReturnCall,
  api: Audience,
  ref: Ref,
  fresh = false,
): Promise<Reply<ReturnResponse>> {
  return call.database.snapshot(async (db) => {
    const stored = await getReturn(db, ref);
    checkOwner(call.caller, stored, 'return request');
    return ok(await returnView(db, api, fresh ? await recalculateReturn(db, stored) : stored));
  });
}

async function perform(
  call: ReturnCall,
  api: Audience,
  op: (typeof OPERATIONS)[number],
  request: ReturnRequest,
): Promise<Reply<ReturnResponse>> {
  const { caller, database, clock } = call;
  const input = returnInputOf(request);
  if (op === 'createReturnRequest') {
    const id = await call
      .commit((tx) => createReturn(tx, caller, input))
      .catch(rewordReturnRefusal);
    return show(call, api, { merchantId: caller.merchantId, id });
  }
  const options = { now: clock(), orAll: op === 'initiateReturn' };
  return database
    .snapshot(async (db) =>
      ok(await returnView(db, api, await draftReturn(db, caller, input, options))),
    )
    .catch(rewordReturnRefusal);
}

function list(
  call: ReturnCall<Requester, z.infer<typeof ListQuery>>,
  api: Audience,
  orderId?: string,
): Promise<Reply<List<ReturnResponse>>> {
  const { merchantId, customerId } = call.caller;
  return call.database.snapshot((db) =>
    listed(call, async (search) => {
      const { items, total } = await searchReturns(
        db,
        { merchantId, customerId, orderId },
        returnAttributes(api),
        search,
      );
      return { items: await returnViews(db, api, items), total };
    }),
  );
}

export function returnRoutes(api: Audience): Route[] {
  const access: Access<Requester> = api === 'store' ? shopper : staff(api);
  const path = `/cc${api}/v1/returnRequests` as const;
  const calculations = [
    ['initiate', 'initiateReturn', 'InitiateReturn', 'See what can be returned'],
    [
      'calculateRefund',
      'calculateRefundAmounts',
      'CalculateRefund',
      'See what a return would pay back, without any effect',
    ],
  ] as const;
  const reading = { method: 'GET', access } as const;
  return [
    route({
      method: 'POST',
      path,
      name: `${api}CreateReturn`,
      summary: 'Create a return, or with op only initiate or calculate one',
      access,
      audited: true,
      body: ReturnRequest.extend({ op: z.enum(OPERATIONS).default('createReturnRequest') }),
      response: ReturnResponse,
      handle: (call) => perform(call, api, call.body.op, call.body),
    }),
    ...calculations.map(([segment, op, name, summary]) =>
      route({
        method: 'POST',
        path: `${path}/${segment}`,
        name: `${api}${name}`,
        summary,
        access,
        body: ReturnRequest,
        response: ReturnResponse,
        handle: (call) => perform(call, api, op, call.body),
      }),
    ),
    route({
      ...reading,
      path,
      name: `${api}ListReturns`,
      summary: 'Search returns',
      query: ListQuery.extend({ orderId: Id.optional() }),
      response: ListOf(ReturnResponse),
      handle: (call) => list(call, api, call.query.orderId),
    }),
    route({
      ...reading,
      path: `/cc${api}/v1/orders/{id}/returnRequests`,
      name: `${api}ListOrderReturns`,
      summary: "List an order's returns",
      query: ListQuery,
      response: ListOf(ReturnResponse),
      async handle(call) {
        checkOwner(call.caller, await getOrder(call.database, call.ref), 'order');
        return list(call, api, call.ref.id);
      },
    }),
    route({
      ...reading,
      path: `${path}/{id}`,
      name: `${api}GetReturn`,
      summary: 'Read a return',
      response: ReturnResponse,
      handle: (call) => show(call, api, call.ref, api !== 'admin'),
    }),
    ...(api === 'store' ? [] : staffRoutes(api)),
  ];
}

async function update(
  call: ReturnCall<Staff>,
  ref: Ref,
  input: UpdateRequest,
): Promise<Reply<ReturnResponse>> {
  const { api } = call.caller;
  await call
    .commit(async (tx) => {
      const stored = await lockReturn(tx, ref);
      await updateReturn(tx, call.caller, stored, returnUpdateOf(api, stored, input));
    })
    .catch(rewordReturnRefusal);
  await awaitOwnParts(call, ref);
  return show(call, api, ref);
}

function staffRoutes(api: StaffApi): Route[] {
  const [access, path] = [staff(api), `/cc${api}/v1/returnRequests/{id}` as const];
  const updating = {
    method: 'PUT',
    access,
    audited: true,
    body: UpdateRequest,
    isCumulative: ({ returnItems = [], returnItemList = [] }: UpdateRequest) =>
      [...returnItems, ...returnItemList].some(({ quantityToReceive }) => quantityToReceive),
    response: ReturnResponse,
  } as const;
  return [
    route({
      ...updating,
      path,
      name: `${api}UpdateReturn`,
      summary: 'Receive, adjust, refund or cancel a return',
      handle: (call) => update(call, call.ref, call.body),
    }),
    route({
      ...updating,
      path: `${path}/receive`,
      name: `${api}ReceiveReturn`,
      summary: 'Record what has arrived; with no items, all of it',
      handle: (call) => update(call, call.ref, { ...call.body, op: 'receiveReturns' }),
    }),
    route({
      method: 'POST',
      path: `${path}/calculateRemainingRefund`,
      name: `${api}CalculateRemainingRefund`,
      summary: 'See what a return would still owe after these amounts',
      access,
      body: z.object({
        primaryCurrencyRefundAmount: Amount.nullish(),
        secondaryCurrencyRefundAmount: Amount.nullish(),
      }),
      response: z.looseObject({
        totalRefundAmount: NumberResponse,
        remainingRefundAmountInPrimaryCurrency: NumberResponse,
        remainingRefundAmountInSecondaryCurrency: NumberResponse,
        minimumAmountInPrimaryCurrency: NumberResponse,
        minimumAmountInSecondaryCurrency: NumberResponse,
      }),
      handle: ({ ref, body, database }) =>
        database.snapshot(async (db) => {
          const fresh = await recalculateReturn(db, await getReturn(db, ref));
          const primary = required(fresh.repayments[0], 'repayment').refund;
          const zero = Money.zero(primary.currency);
          const after = (owed: Money, field: keyof typeof body): Money => {
            const rest = owed.minus(Money.parse(body[field] ?? '0', owed.currency, field));
            if (!rest.isNegative()) return rest;
            throw invalid(
              'invalid_amount',
              `${field} is more than the ${owed.describe()} that the return pays back.`,
              field,
            );
          };
          const { refundInfo } = await returnView(db, api, fresh);
          return ok({
            ...refundInfo,
            refundInfo,
            remainingRefundAmountInPrimaryCurrency: jsonNumber(
              after(primary, 'primaryCurrencyRefundAmount'),
            ),
            remainingRefundAmountInSecondaryCurrency: jsonNumber(
              after(fresh.repayments[1]?.refund ?? zero, 'secondaryCurrencyRefundAmount'),
            ),
            minimumAmountInPrimaryCurrency: jsonNumber(zero),
            minimumAmountInSecondaryCurrency: jsonNumber(zero),
          });
        }),
    }),
    route({
      method: 'GET',
      path: `/cc${api}/v1/merchant/returnStates`,
      name: `${api}ListReturnStates`,
      summary: 'List the states of a return',
      access,
      response: z.array(z.object({ displayKey: z.string(), displayName: z.string() })),
      handle: async () =>
        ok(
          Object.entries(RETURN_STATE_NAMES).map(([displayKey, displayName]) => ({
            displayKey,
            displayName,
          })),
        ),
    }),
  ];
}
