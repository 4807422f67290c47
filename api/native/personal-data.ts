import { z } from 'zod';
import type { DataSubject } from '../../core/privacy/footprint.ts';
import type { Ref } from '../../core/ref.ts';
import { erasePersonalData } from '../../services/privacy/erase-personal-data.ts';
import { exportPersonalData } from '../../services/privacy/export-personal-data.ts';
import { keyWith } from '../http/access.ts';
import type { Route } from '../http/route.ts';
import { NO_CONTENT, ok, route } from '../http/route.ts';

const ExportResponse = z.record(z.string(), z.array(z.record(z.string(), z.unknown()))).meta({
  id: 'PersonalData',
  description: 'The records about one person, by kind, with all that is stored in each.',
});

function routesFor(
  noun: string,
  paths: Record<
    'export' | 'erase',
    `/v1/${'customers' | 'orders'}/{id}${'' | '/export' | '/personal-data'}`
  >,
  subjectOf: (ref: Ref) => DataSubject,
): Route[] {
  const access = keyWith('admin');
  return [
    route({
      method: 'GET',
      path: paths.export,
      name: `export${noun}`,
      summary: `Get all that we hold on a ${noun.toLowerCase()}`,
      access,
      audited: true,
      response: ExportResponse,
      async handle({ caller: { merchantId }, params, database, commit }) {
        const data = await database.snapshot((db) =>
          exportPersonalData(db, subjectOf({ merchantId, id: params.id })),
        );
        // There is nothing to change, but the audit log is to show who has taken a copy.
        await commit(async () => undefined);
        return ok(data);
      },
    }),
    route({
      method: 'DELETE',
      path: paths.erase,
      name: `erase${noun}`,
      summary: `Erase a ${noun.toLowerCase()}'s personal data. Amounts and the ledger stay`,
      access,
      audited: true,
      async handle(call) {
        await erasePersonalData(
          call,
          subjectOf({ merchantId: call.caller.merchantId, id: call.params.id }),
        );
        return NO_CONTENT;
      },
    }),
  ];
}

export const personalDataRoutes: Route[] = [
  ...routesFor(
    'Customer',
    { export: '/v1/customers/{id}/export', erase: '/v1/customers/{id}' },
    ({ merchantId, id }) => ({ merchantId, customerId: id }),
  ),
  ...routesFor(
    'Guest',
    { export: '/v1/orders/{id}/export', erase: '/v1/orders/{id}/personal-data' },
    ({ merchantId, id }) => ({ merchantId, orderId: id }),
  ),
];
