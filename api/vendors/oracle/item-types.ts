import { z } from 'zod';
import {
  definedOn,
  ITEM_TYPES,
  type ItemType,
  MAX_LENGTHS,
  PROPERTY_TYPES,
  showValue,
} from '../../../core/appeasements/properties.ts';
import {
  type ApiRules,
  invalidProperty,
  MAX_PROPERTIES,
  type PropertyInput,
} from '../../../core/appeasements/property-definition.ts';
import { notFound } from '../../../core/refusal.ts';
import { translated } from '../../../core/translations.ts';
import { deleteProperty, propertiesOf } from '../../../db/appeasements/catalog.ts';
import type { Db } from '../../../db/client/connection.ts';
import { defineProperties } from '../../../services/appeasements/define-properties.ts';
import { NO_CONTENT, ok, type Route, route } from '../../http/route.ts';
import { Name } from '../../http/schemas.ts';
import type { Staff } from '../../http/staff.ts';
import { requireLanguage, type StaffApi, staff } from './access.ts';
import { AppeasementRequest, CommentRequest, LineRequest } from './appeasement-request.ts';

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

type SpecificationInput = z.infer<typeof Specification> & PropertyInput;

/** In the vendor's bodies a custom property sits beside the built-in members. */
function vendorRules(itemType: ItemType, anyName: boolean): ApiRules<SpecificationInput> {
  const schema =
    { appeasement: AppeasementRequest, appeasementComment: CommentRequest }[itemType as string] ??
    LineRequest;
  return {
    reservedIds: [...Object.keys(schema.shape), 'profile', 'order'],
    checkNewId({ id, at }) {
      if (!anyName && !id.includes('_'))
        throw invalidProperty(
          `${at}.id`,
          'needs an underscore, unless allowNonUnderscoreNames=true',
        );
    },
    checkType({ uiEditorType, at }, type) {
      if ((uiEditorType ?? type) !== type)
        throw invalidProperty(`${at}.uiEditorType`, 'must be the same as type');
    },
  };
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
      const rules = vendorRules(itemType, query.allowNonUnderscoreNames === 'true');
      const inputs = body.specifications.map((given, index) => ({
        ...given,
        at: `specifications[${index}]`,
      }));
      const { merchantId, language } = caller;
      await commit((tx) => defineProperties(tx, { merchantId, itemType, language }, inputs, rules));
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
