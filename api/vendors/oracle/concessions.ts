/** What staff give outside an appeasement, and its approval. These routes are our own. */

import { z } from 'zod';
import { CONCESSION_KINDS, CONCESSION_STATES } from '../../../core/concessions/concession.ts';
import type { ConcessionView } from '../../../core/concessions/view.ts';
import { concessionView } from '../../../core/concessions/view.ts';
import { getConcession, listConcessions } from '../../../db/concessions/concessions.ts';
import { decideConcession } from '../../../services/concessions/decide-concession.ts';
import { giveRefund } from '../../../services/concessions/give-refund.ts';
import { giveValue } from '../../../services/concessions/give-value.ts';
import type { ApiContext } from '../../context.ts';
import { awaitOwnParts } from '../../http/await-refund.ts';
import type { Call, Reply, Route } from '../../http/route.ts';
import { ok, route } from '../../http/route.ts';
import { Amount, CurrencyCode, Id, Text } from '../../http/schemas.ts';
import type { Staff } from '../../http/staff.ts';
import { personOf } from '../../http/staff.ts';
import { booked } from '../../native/accounts.ts';
import { PageOf, PageQuery, pageOf } from '../../native/lists.ts';
import { RefundRequest } from '../../native/refunds.ts';
import { staff } from './access.ts';

export const ConcessionResponse = z
  .object({
    id: z.string(),
    kind: z.enum(CONCESSION_KINDS),
    state: z.enum(CONCESSION_STATES),
    subjectId: z.string().nullable().meta({
      description: 'The return; or, once it is given, the refund or the account.',
    }),
    orderId: z.string().nullable(),
    customerId: z.string().nullable(),
    amounts: z
      .array(z.object({ amount: z.string(), currency: z.string() }))
      .meta({ description: 'What it gives beyond what is owed.' }),
    reason: z.string().nullable(),
    givenBy: z.string(),
    decidedBy: z.string().nullable(),
    comment: z.string().nullable(),
    createdAt: z.string(),
  })
  .meta({ id: 'Concession' });

/** Waits for the money that it has set moving. */
async function settled(
  call: ApiContext & Pick<Call<Staff>, 'caller' | 'outcome'>,
  id: string,
): Promise<Reply<ConcessionView>> {
  const { merchantId } = call.caller;
  const concession = await getConcession(call.database, { merchantId, id });
  const { subjectId, request } = concession;
  if (subjectId !== null) {
    const subject = { merchantId, id: subjectId };
    await (request.kind === 'issuedValue' ? booked(call, subject) : awaitOwnParts(call, subject));
  }
  return ok(concessionView(concession));
}

const path = '/ccagent/v1/concessions';
const writing = { method: 'POST', audited: true, response: ConcessionResponse } as const;

export const concessionRoutes: Route[] = [
  route({
    ...writing,
    path: `${path}/refunds`,
    name: 'giveRefund',
    summary: 'Refund an amount, under the policies',
    access: staff('agent', 'admin'),
    body: RefundRequest.pick({
      orderId: true,
      amount: true,
      currency: true,
      tenderId: true,
      reason: true,
    }).extend({
      purpose: z.literal('goodwill').nullish(),
    }),
    async handle(call) {
      const { caller, body } = call;
      return settled(
        call,
        await call.commit((tx) => giveRefund(tx, caller.merchantId, personOf(caller), body)),
      );
    },
  }),
  route({
    ...writing,
    path: `${path}/credits`,
    name: 'giveValue',
    summary: 'Give a customer store credit or points, under the policies',
    access: staff('agent', 'admin'),
    body: z.strictObject({
      customerId: Id,
      amount: Amount,
      currency: CurrencyCode,
      reason: Text.min(1),
    }),
    async handle(call) {
      const { caller, body } = call;
      return settled(
        call,
        await call.commit((tx) => giveValue(tx, caller.merchantId, personOf(caller), body)),
      );
    },
  }),
  route({
    method: 'GET',
    path,
    name: 'listConcessions',
    summary: 'List what staff have given outside appeasements, and what waits for approval',
    access: staff('agent'),
    query: PageQuery.extend({
      state: z.enum(CONCESSION_STATES).optional(),
      orderId: Id.optional(),
      customerId: Id.optional(),
    }),
    response: PageOf(ConcessionResponse),
    async handle({ caller: { merchantId }, query, database }) {
      const { state, orderId, customerId } = query;
      const found = await listConcessions(
        database,
        { merchantId, state, orderId, customerId },
        query,
      );
      return ok(pageOf(found, query, concessionView));
    },
  }),
  ...(['approve', 'reject'] as const).map((action) =>
    route({
      ...writing,
      path: `${path}/{id}/${action}` as const,
      name: `${action}Concession`,
      summary:
        action === 'approve'
          ? "Approve another person's concession, and carry it out"
          : 'Reject a concession that waits for approval',
      access: staff('agent', 'supervisor'),
      body: z.strictObject({ comment: Text.min(1).optional() }),
      async handle(call) {
        const { ref, caller, body } = call;
        const decision = { ...body, approved: action === 'approve' };
        await call.commit((tx) => decideConcession(tx, personOf(caller), ref, decision));
        return settled(call, ref.id);
      },
    }),
  ),
];
