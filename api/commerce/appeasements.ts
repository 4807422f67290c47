import { isUnderWay } from '../../core/refund.ts';
import { getAppeasement } from '../../db/appeasements.ts';
import { findRefund } from '../../db/refunds.ts';
import { AppeasementRequest } from '../actions/appeasements/request.ts';
import { deleteAppeasement, type Write, writeAppeasement } from '../actions/appeasements/write.ts';
import { type Call, NO_CONTENT, ok, type Reply, type Route, route } from '../http/route.ts';
import { type Staff, type StaffApi, staff } from './access.ts';
import { AppeasementAnswer, appeasementView, vocabularyOf } from './appeasement-view.ts';
import { links } from './shapes.ts';

type StaffCall = Omit<Call<Staff>, 'params' | 'ref'>;

/** Waits for the parts that we pay. The vendor answers 200 to every write, whatever the state. */
async function write(call: StaffCall, request: Write): Promise<Reply<AppeasementAnswer>> {
  const { caller, commit, outcome, database, url } = call;
  const id = await commit(async (tx) => (await writeAppeasement(tx, caller, request)).id);
  const ref = { merchantId: caller.merchantId, id };
  await outcome(
    id,
    (db) => findRefund(db, ref),
    (refund) => !refund?.parts.some(isUnderWay),
  );
  const appeasement = await database.snapshot((db) => getAppeasement(db, ref));
  const view = appeasementView(
    appeasement,
    await vocabularyOf(database, ref.merchantId, caller.language),
  );
  // The Agent API's writes answer with ids where everything else has objects.
  const ids =
    caller.api === 'agent' ? { type: appeasement.typeId, reason: appeasement.reasonId } : {};
  return ok({ ...view, ...ids, links: links(url) });
}

/** The vendor's guide also prints the singular. */
export const submitRoutes: Route[] = ['appeasements', 'appeasement'].map((spelling, index) =>
  route({
    method: 'POST',
    path: `/ccagent/v1/${spelling}/submit`,
    name: index === 0 ? 'submitAppeasement' : 'submitAppeasementAsPrinted',
    summary: 'Submit the appeasement with this id, or create one and submit it',
    access: staff('agent', 'supervisor'),
    body: AppeasementRequest,
    answer: AppeasementAnswer,
    handle: (call) => write(call, { id: call.body.id ?? null, input: call.body, submit: true }),
  }),
);

export function appeasementRoutes(api: StaffApi): Route[] {
  const path = `/cc${api}/v1/appeasements` as const;
  const access = staff(api);
  return [
    route({
      method: 'POST',
      path,
      name: `${api}CreateAppeasement`,
      summary:
        api === 'agent' ? 'Draft an appeasement' : 'Create or import an appeasement, in any state',
      access,
      body: AppeasementRequest,
      answer: AppeasementAnswer,
      handle: (call) => write(call, { id: null, input: call.body }),
    }),
    route({
      method: 'GET',
      path: `${path}/{id}`,
      name: `${api}GetAppeasement`,
      summary: 'Read an appeasement',
      access,
      answer: AppeasementAnswer,
      async handle({ ref, caller, database, url }) {
        const appeasement = await database.snapshot((db) => getAppeasement(db, ref));
        const vocabulary = await vocabularyOf(database, ref.merchantId, caller.language);
        return ok({ ...appeasementView(appeasement, vocabulary), links: links(url) });
      },
    }),
    route({
      method: 'PUT',
      path: `${path}/{id}`,
      name: `${api}UpdateAppeasement`,
      summary: api === 'agent' ? 'Change a draft' : 'Change an appeasement, or mark it COMPLETE',
      access,
      body: AppeasementRequest,
      answer: AppeasementAnswer,
      handle: (call) => write(call, { id: call.ref.id, input: call.body }),
    }),
    route({
      method: 'DELETE',
      path: `${path}/{id}`,
      name: `${api}DeleteAppeasement`,
      summary: api === 'agent' ? 'Delete a draft' : 'Delete an appeasement',
      access,
      async handle({ ref, caller, commit }) {
        await commit(async (tx) => {
          await deleteAppeasement(tx, caller, ref);
          return ref.id;
        });
        return NO_CONTENT;
      },
    }),
  ];
}
