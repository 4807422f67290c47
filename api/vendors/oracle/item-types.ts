import { z } from 'zod';
import {
  definedOn,
  ITEM_TYPES,
  type ItemType,
  MAX_LENGTHS,
  PROPERTY_TYPES,
  type PropertyDefinition,
  readValue,
  showValue,
} from '../../../core/appeasements/properties.ts';
import { invalid, notFound } from '../../../core/refusal.ts';
import { translated, withTranslation } from '../../../core/translations.ts';
import { deleteProperty, propertiesOf, saveProperty } from '../../../db/appeasements/catalog.ts';
import type { Db } from '../../../db/client/connection.ts';
import type { Tx } from '../../../db/client/database.ts';
import { lockMerchant } from '../../../db/settings/merchants.ts';
import { NO_CONTENT, ok, type Route, route } from '../../http/route.ts';
import { Name } from '../../http/schemas.ts';
import type { Staff } from '../../http/staff.ts';
import { requireLanguage, type StaffApi, staff } from './access.ts';
import { AppeasementRequest, CommentRequest, LineRequest } from './appeasement-request.ts';

const MAX_PROPERTIES = 200;

const Specification = z.object({
  id: z
    .string()
    .regex(/^[A-Za-z]\w{0,63}$/, 'must be a letter, then up to 63 letters, digits or underscores'),
  label: Name.nullish(),
  type: z.enum(PROPERTY_TYPES).optional(),
  uiEditorType: z.enum(PROPERTY_TYPES).optional(),
  required: z.boolean().optional(),
  default: z.unknown().optional(),
  internalOnly: z.boolean().optional(),
});

const ItemTypeResponse = z
  .object({
    id: z.enum(ITEM_TYPES),
    displayName: z.string(),
    specifications: z.array(
      z.looseObject({
        id: z.string(),
        label: z.string(),
        type: z.enum(PROPERTY_TYPES),
        required: z.boolean(),
      }),
    ),
  })
  .meta({ id: 'ItemType' });

function itemTypeOf(id: string): ItemType {
  const itemType = ITEM_TYPES.find((candidate) => candidate === id);
  if (!itemType) throw notFound('item type', id);
  return itemType;
}

async function itemTypeView(
  db: Db,
  { merchantId, language }: Staff,
  id: ItemType,
): Promise<z.infer<typeof ItemTypeResponse>> {
  const lengths: Partial<Record<string, number>> = MAX_LENGTHS;
  const specifications = definedOn(await propertiesOf(db, merchantId), id).map((definition) => {
    const { type, required, internalOnly, itemType } = definition;
    return {
      id: definition.id,
      label: translated(definition.translations, language).label ?? definition.id,
      type,
      uiEditorType: type,
      required,
      default: showValue(type, definition.defaultValue),
      internalOnly,
      length: lengths[type] ?? null,
      writable: true,
      searchable: !itemType.endsWith('AppeasementRefund'),
      textSearchable: false,
      localizable: false,
      dimension: false,
      multiSelect: null,
      audienceVisibility: null,
      editableAttributes: ['label', 'required', 'default', 'internalOnly'],
    };
  });
  return { id, displayName: id, specifications };
}

/** A custom property sits beside the built-in members, and a search ignores case, so neither may clash. */
function nameFault(
  id: string,
  itemType: ItemType,
  all: PropertyDefinition[],
  anyName: boolean,
): string | undefined {
  const schema =
    { appeasement: AppeasementRequest, appeasementComment: CommentRequest }[itemType as string] ??
    LineRequest;
  const related = all.filter(
    (other) =>
      definedOn([other], itemType).length +
        definedOn([{ ...other, itemType }], other.itemType).length >
      0,
  );
  const taken = [
    ...Object.keys(schema.shape),
    ...Object.getOwnPropertyNames(Object.prototype),
    'profile',
    'order',
    'toJSON',
    ...related.map((other) => other.id),
  ];
  if (taken.some((name) => name.toLowerCase() === id.toLowerCase())) return 'is taken';
  if (all.length >= MAX_PROPERTIES)
    return `would be over the limit of ${MAX_PROPERTIES} custom properties`;
  return anyName || id.includes('_')
    ? undefined
    : 'needs an underscore, unless allowNonUnderscoreNames=true';
}

async function define(
  tx: Tx,
  { merchantId, language }: Staff,
  itemType: ItemType,
  given: z.infer<typeof Specification>,
  { at, anyName }: { at: string; anyName: boolean },
): Promise<void> {
  const refuse = (name: string, why: string): Error =>
    invalid('invalid_property', `${at}.${name} ${why}.`, `${at}.${name}`);
  const all = await propertiesOf(tx, merchantId);
  const before = definedOn(all, itemType).find(({ id }) => id === given.id);
  const fault = before ? undefined : nameFault(given.id, itemType, all, anyName);
  if (fault) throw refuse('id', fault);
  const type = before?.type ?? given.type;
  if (!type) throw refuse('type', 'is required');
  if ((given.type ?? type) !== type) throw refuse('type', 'cannot change');
  if ((given.uiEditorType ?? type) !== type)
    throw refuse('uiEditorType', 'must be the same as type');
  const defaultValue =
    given.default === undefined
      ? (before?.defaultValue ?? null)
      : readValue(type, given.default, `${at}.default`);
  const required = given.required ?? before?.required ?? false;
  if (required && defaultValue === null)
    throw refuse('default', 'is needed for a required property');
  await saveProperty(tx, {
    merchantId,
    itemType: before?.itemType ?? itemType,
    id: given.id,
    type,
    required,
    defaultValue,
    internalOnly: given.internalOnly ?? before?.internalOnly ?? false,
    translations: withTranslation(before?.translations ?? {}, language, {
      label: given.label ?? undefined,
    }),
  });
}

export function itemTypeReadRoute(api: StaffApi): Route {
  return route({
    method: 'GET',
    path: `/cc${api}/v1/itemTypes/{id}`,
    name: `${api}GetItemType`,
    summary: 'Read the custom properties of appeasements, their refunds or their comments',
    access: staff(api),
    response: ItemTypeResponse,
    handle: async ({ caller, params, database }) =>
      ok(await itemTypeView(database, caller, itemTypeOf(params.id))),
  });
}

export const itemTypeWriteRoutes: Route[] = [
  route({
    method: 'PUT',
    path: '/ccadmin/v1/itemTypes/{id}',
    name: 'updateItemType',
    summary: 'Add or change custom properties. Those that are not named stay',
    access: staff('admin'),
    audited: true,
    query: z.object({ allowNonUnderscoreNames: z.enum(['true', 'false']).default('false') }),
    body: z.object({ specifications: z.array(Specification).max(MAX_PROPERTIES).default([]) }),
    response: ItemTypeResponse,
    async handle({ caller, params, query, body, headers, commit, database }) {
      const itemType = itemTypeOf(params.id);
      requireLanguage(headers);
      const anyName = query.allowNonUnderscoreNames === 'true';
      await commit(async (tx) => {
        await lockMerchant(tx, caller.merchantId);
        for (const [index, given] of body.specifications.entries()) {
          await define(tx, caller, itemType, given, { at: `specifications[${index}]`, anyName });
        }
      });
      return ok(await itemTypeView(database, caller, itemType));
    },
  }),
  route({
    method: 'DELETE',
    path: '/ccadmin/v1/itemTypes/{id}/properties/{name}',
    name: 'deleteItemTypeProperty',
    summary: 'Delete a custom property',
    access: staff('admin'),
    audited: true,
    async handle({ caller: { merchantId }, params, commit }) {
      await commit(async (tx) => {
        const key = { merchantId, itemType: itemTypeOf(params.id), id: params.name };
        if (!(await deleteProperty(tx, key))) throw notFound('property', params.name);
        return `${params.id}.${params.name}`;
      });
      return NO_CONTENT;
    },
  }),
];
