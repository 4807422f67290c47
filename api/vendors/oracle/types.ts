import { z } from 'zod';
import type { AppeasementType } from '../../../core/appeasements/vocabulary.ts';
import type { Ref } from '../../../core/ref.ts';
import { conflict, notFound } from '../../../core/refusal.ts';
import { translated, withTranslation } from '../../../core/translations.ts';
import { saveType, typesOf } from '../../../db/appeasements/catalog.ts';
import { searchTypes } from '../../../db/appeasements/catalog-search.ts';
import type { Db } from '../../../db/client/connection.ts';
import { newId } from '../../../db/ids.ts';
import { lockMerchant } from '../../../db/settings/merchants.ts';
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

async function getType(db: Db, { merchantId, id }: Ref): Promise<AppeasementType> {
  const type = (await typesOf(db, merchantId)).find((candidate) => candidate.id === id);
  if (!type) throw notFound('appeasement type', id);
  return type;
}

function changed(
  type: AppeasementType,
  input: Partial<z.infer<typeof TypeRequest>>,
  language: string,
): AppeasementType {
  const {
    active = type.active,
    isOrderRequired = type.orderRequired,
    displayName,
    description,
  } = input;
  const translations = withTranslation(type.translations, language, { displayName, description });
  return { ...type, active, orderRequired: isOrderRequired, translations };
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
      const id = await commit(async (tx) => {
        const type = {
          merchantId,
          id: body.id ?? newId('typ'),
          active: true,
          orderRequired: true,
          translations: {},
        };
        await lockMerchant(tx, merchantId);
        if ((await typesOf(tx, merchantId)).some((other) => other.id === type.id)) {
          throw conflict('appeasement_type_exists', `The type "${type.id}" exists already.`, {
            field: 'id',
          });
        }
        await saveType(tx, changed(type, body, language));
        return type.id;
      });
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
      await commit(async (tx) => {
        await lockMerchant(tx, ref.merchantId);
        await saveType(tx, changed(await getType(tx, ref), body, language));
      });
      return ok(typeView(await getType(database, ref), language));
    },
  }),
];
