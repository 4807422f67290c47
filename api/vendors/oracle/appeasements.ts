import { z } from 'zod';
import { appeasementView } from '../../../connectors/dialects/oracle/appeasement-view.ts';
import type { Ref } from '../../../core/ref.ts';
import { getAppeasement } from '../../../db/appeasements/appeasements.ts';
import { vocabularyOf } from '../../../db/appeasements/catalog.ts';
import { searchAppeasements } from '../../../db/appeasements/search.ts';
import type { Db } from '../../../db/client/connection.ts';
import { decideApproval } from '../../../services/appeasements/decide-approval.ts';
import { deleteAppeasement } from '../../../services/appeasements/delete-appeasement.ts';
import { mendLine } from '../../../services/appeasements/mend-line.ts';
import {
  previewAppeasement,
  type Submission,
  submitAppeasement,
} from '../../../services/appeasements/submit-appeasement.ts';
import { awaitOwnParts } from '../../http/await-refund.ts';
import { type Call, NO_CONTENT, ok, type Reply, type Route, route } from '../../http/route.ts';
import { Text } from '../../http/schemas.ts';
import type { Staff } from '../../http/staff.ts';
import { personOf } from '../../http/staff.ts';
import { type StaffApi, staff } from './access.ts';
import { AppeasementResponse } from './appeasement-answer.ts';
import { AppeasementRequest, appeasementInputOf } from './appeasement-request.ts';
import { appeasementAttributes } from './attributes.ts';
import { FieldsQuery, ListOf, ListQuery, listed, mapFound, withFields } from './lists.ts';
import { rewordAppeasementRefusal } from './refusals.ts';
import { links } from './shapes.ts';
import { validationContext } from './validation-context.ts';

type StaffCall = Omit<Call<Staff>, 'params' | 'ref'>;

async function load(
  db: Db,
  { caller, url }: StaffCall,
  ref: Ref,
): Promise<AppeasementResponse & { type: { id: string }; reason: { id: string } | null }> {
  const appeasement = await getAppeasement(db, ref);
  return {
    ...appeasementView(appeasement, await vocabularyOf(db, ref.merchantId), caller.language),
    links: links(url),
  };
}

/** Waits for the parts that we pay. The vendor answers 200 to every write, whatever the state. */
async function settled(call: StaffCall, id: string): Promise<Reply<AppeasementResponse>> {
  const ref = { merchantId: call.caller.merchantId, id };
  await awaitOwnParts(call, ref);
  const view = await call.database.lookUp((db) => load(db, call, ref));
  // The Agent API's writes answer with ids where everything else has objects.
  return ok(
    call.caller.api === 'agent'
      ? { ...view, type: view.type.id, reason: view.reason?.id ?? null }
      : view,
  );
}

async function write(
  call: StaffCall & { body: AppeasementRequest },
  request: Omit<Submission, 'input'>,
): Promise<Reply<AppeasementResponse>> {
  const submission = { ...request, input: appeasementInputOf(call.body) };
  const id = await submitAppeasement(call, call.caller, submission, validationContext).catch(
    rewordAppeasementRefusal,
  );
  return settled(call, id);
}

const writing = { audited: true, response: AppeasementResponse } as const;
const supervising = { ...writing, method: 'POST', access: staff('agent', 'supervisor') } as const;

export const agentOnlyRoutes: Route[] = [
  // The vendor's guide also prints the singular.
  ...Object.entries({
    submitAppeasement: 'appeasements',
    submitAppeasementAsPrinted: 'appeasement',
  }).map(([name, spelling]) =>
    route({
      ...supervising,
      path: `/ccagent/v1/${spelling}/submit`,
      name,
      summary: 'Submit the appeasement with this id, or create one and submit it',
      body: AppeasementRequest,
      handle: (call) => write(call, { id: call.body.id ?? null, submit: true }),
    }),
  ),
  route({
    method: 'POST',
    path: '/ccagent/v1/appeasements/preview',
    name: 'previewAppeasement',
    summary: 'See what submitting would do, or why it would be refused, without any effect',
    access: staff('agent'),
    body: AppeasementRequest,
    response: AppeasementResponse,
    handle: (call) =>
      previewAppeasement(
        call,
        call.caller,
        { id: call.body.id ?? null, input: appeasementInputOf(call.body), submit: true },
        (db, appeasement) => load(db, call, appeasement),
      ).then(ok, rewordAppeasementRefusal),
  }),
  ...(['approve', 'reject'] as const).map((action) =>
    route({
      ...supervising,
      path: `/ccagent/v1/appeasements/{id}/${action}` as const,
      name: `${action}Appeasement`,
      summary:
        action === 'approve'
          ? "Approve another person's appeasement"
          : 'Reject an appeasement that waits for approval',
      body: z.strictObject({ comment: Text.min(1).optional() }),
      async handle(call) {
        const { ref, caller, body } = call;
        await call.commit((tx) =>
          decideApproval(tx, personOf(caller), ref, { ...body, approved: action === 'approve' }),
        );
        return settled(call, ref.id);
      },
    }),
  ),
  ...(['retry', 'cancel'] as const).map((action) =>
    route({
      ...supervising,
      path: `/ccagent/v1/appeasements/{id}/appeasementRefunds/{refundId}/${action}` as const,
      name: `${action}AppeasementRefund`,
      summary:
        action === 'retry' ? 'Reserve and pay a failed refund again' : 'Give up a failed refund',
      async handle(call) {
        await call.commit((tx) => mendLine(tx, call.ref, call.params.refundId, action));
        return settled(call, call.ref.id);
      },
    }),
  ),
];

export function appeasementRoutes(api: StaffApi): Route[] {
  const path = `/cc${api}/v1/appeasements` as const;
  const access = staff(api);
  return [
    route({
      method: 'GET',
      path,
      name: `${api}ListAppeasements`,
      summary: 'Search appeasements',
      access,
      query: ListQuery,
      response: ListOf(AppeasementResponse),
      handle: (call) =>
        call.database.snapshot(async (db) => {
          const { merchantId, language } = call.caller;
          const vocabulary = await vocabularyOf(db, merchantId);
          return listed(call, async (search) =>
            mapFound(
              await searchAppeasements(
                db,
                call.caller,
                appeasementAttributes(vocabulary.properties),
                search,
              ),
              (found) => appeasementView(found, vocabulary, language),
            ),
          );
        }),
    }),
    route({
      ...writing,
      method: 'POST',
      path,
      name: `${api}CreateAppeasement`,
      summary:
        api === 'agent' ? 'Draft an appeasement' : 'Create or import an appeasement, in any state',
      access,
      body: AppeasementRequest,
      handle: (call) => write(call, { id: null, submit: false }),
    }),
    route({
      method: 'GET',
      path: `${path}/{id}`,
      name: `${api}GetAppeasement`,
      summary: 'Read an appeasement',
      access,
      query: FieldsQuery,
      response: AppeasementResponse,
      handle: async (call) =>
        ok(withFields(await call.database.snapshot((db) => load(db, call, call.ref)), call.query)),
    }),
    route({
      ...writing,
      method: 'PUT',
      path: `${path}/{id}`,
      name: `${api}UpdateAppeasement`,
      summary: api === 'agent' ? 'Change a draft' : 'Change an appeasement, or mark it COMPLETE',
      access,
      body: AppeasementRequest,
      handle: (call) => write(call, { id: call.ref.id, submit: false }),
    }),
    route({
      method: 'DELETE',
      path: `${path}/{id}`,
      name: `${api}DeleteAppeasement`,
      summary: api === 'agent' ? 'Delete a draft' : 'Delete an appeasement',
      access,
      audited: true,
      async handle(call) {
        const { ref, caller, commit } = call;
        await commit((tx) => deleteAppeasement(tx, caller, ref));
        await awaitOwnParts(call, ref);
        return NO_CONTENT;
      },
    }),
  ];
}
