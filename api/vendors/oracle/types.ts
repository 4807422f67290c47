import { z } from 'zod';
import type { AppeasementType } from '../../../core/appeasements/vocabulary.ts';
import { translated } from '../../../core/translations.ts';
import { getType } from '../../../db/appeasements/catalog.ts';
import { searchTypes } from '../../../db/appeasements/catalog-search.ts';
import { changeType } from '../../../services/appeasements/change-type.ts';
import { createType, type TypeInput } from '../../../services/appeasements/create-type.ts';
import { ok, type Route, route } from '../../http/route.ts';
import { Id, Name, Text } from '../../http/schemas.ts';
import { type StaffApi, staff } from './access.ts';
import { typeAttributes } from './attributes.ts';
import { ListOf, ListQuery, listed, mapFound } from './lists.ts';

const TypeRequest = z.object({
  id: Id.optional(),
  displayName: Name,
  description: Text.nullish(),
  active: z.boolean().optional(),
  isOrderRequired: z.boolean().optional(),
});

const TypeResponse = z
  .object({
    id: z.string(),
    displayName: z.string().nullable(),
    description: z.string().nullable(),
    active: z.boolean(),
    isOrderRequired: z.boolean(),
  })
  .meta({ id: 'AppeasementType' });

function typeView(
  { id, active, orderRequired, translations }: AppeasementType,
  language: string,
): z.infer<typeof TypeResponse> {
  const { displayName = null, description = null } = translated(translations, language);
  return { id, displayName, description, active, isOrderRequired: orderRequired };
}

function typeInput({ isOrderRequired, ...given }: Partial<z.infer<typeof TypeRequest>>): TypeInput {
  return { ...given, orderRequired: isOrderRequired };
}

export function typeReadRoutes(api: StaffApi): Route[] {
  const reading = { method: 'GET', access: staff(api) } as const;
  // The vendor's guide also prints the second spelling.
  const spellings = {
    ListAppeasementTypes: 'appeasementTypes',
    ListAppeasementTypesAsPrinted: 'appeasementsTypes',
  };
  return [
    ...Object.entries(spellings).map(([name, spelling]) =>
      route({
        ...reading,
        path: `/cc${api}/v1/${spelling}`,
        name: `${api}${name}`,
        summary: 'Search appeasement types',
        query: ListQuery,
        response: ListOf(TypeResponse),
        handle(call) {
          const { merchantId, language } = call.caller;
          return listed(call, async (search) =>
            mapFound(
              await searchTypes(call.database, { merchantId }, typeAttributes(language), search),
              (type) => typeView(type, language),
            ),
          );
        },
      }),
    ),
    route({
      ...reading,
      path: `/cc${api}/v1/appeasementTypes/{id}`,
      name: `${api}GetAppeasementType`,
      summary: 'Read an appeasement type',
      response: TypeResponse,
      handle: async ({ ref, caller, database }) =>
        ok(typeView(await getType(database, ref), caller.language)),
    }),
  ];
}

const writing = { access: staff('admin'), audited: true, response: TypeResponse };

export const typeWriteRoutes: Route[] = [
  route({
    ...writing,
    method: 'POST',
    path: '/ccadmin/v1/appeasementTypes',
    name: 'createAppeasementType',
    summary: 'Create an appeasement type',
    body: TypeRequest,
    async handle({ caller: { merchantId, language }, body, commit, database }) {
      const id = await commit((tx) => createType(tx, merchantId, typeInput(body), language));
      return ok(typeView(await getType(database, { merchantId, id }), language));
    },
  }),
  route({
    ...writing,
    method: 'PUT',
    path: '/ccadmin/v1/appeasementTypes/{id}',
    name: 'updateAppeasementType',
    summary: 'Change an appeasement type, or translate it',
    body: TypeRequest.partial(),
    async handle({ ref, caller: { language }, body, commit, database }) {
      await commit((tx) => changeType(tx, ref, typeInput(body), language));
      return ok(typeView(await getType(database, ref), language));
    },
  }),
];
