/** What a merchant may define as a custom property, and what it may change later. */

import { invalid, type Refusal } from '../refusal.ts';
import { withTranslation } from '../translations.ts';
import {
  definedOn,
  type ItemType,
  type PropertyDefinition,
  type PropertyType,
  readValue,
} from './properties.ts';

export const MAX_PROPERTIES = 200;

/** What is left out stays as it was. */
export interface PropertyInput {
  /** Where it stands in the request. */
  at: string;
  id: string;
  label?: string | null;
  type?: PropertyType;
  required?: boolean;
  default?: unknown;
  internalOnly?: boolean;
}

export interface PropertyScope {
  merchantId: string;
  itemType: ItemType;
  /** Of the label. */
  language: string;
}

/** What the API that shows the properties demands beyond our own rules. The checks throw. */
export interface ApiRules<Input> {
  reservedIds: readonly string[];
  checkNewId(given: Input): void;
  checkType(given: Input, type: PropertyType): void;
}

/** Properties become members of objects, on which these mean something already. */
const OBJECT_MEMBERS = [...Object.getOwnPropertyNames(Object.prototype), 'toJSON'];

export function invalidProperty(field: string, why: string): Refusal {
  return invalid('invalid_property', `${field} ${why}.`, field);
}

/** The new or changed definition. `all` is what the merchant has defined, on any item type. */
export function definitionFor<Input extends PropertyInput>(
  all: readonly PropertyDefinition[],
  { merchantId, itemType, language }: PropertyScope,
  given: Input,
  rules: ApiRules<Input>,
): PropertyDefinition {
  const { at, id } = given;
  const before = definedOn(all, itemType).find((other) => other.id === id);
  if (!before) {
    checkRoomFor(all, itemType, given, rules.reservedIds);
    rules.checkNewId(given);
  }
  const type = before?.type ?? given.type;
  if (!type) throw invalidProperty(`${at}.type`, 'is required');
  if ((given.type ?? type) !== type) throw invalidProperty(`${at}.type`, 'cannot change');
  rules.checkType(given, type);
  const defaultValue =
    given.default === undefined
      ? (before?.defaultValue ?? null)
      : readValue(type, given.default, `${at}.default`);
  const required = given.required ?? before?.required ?? false;
  if (required && defaultValue === null)
    throw invalidProperty(`${at}.default`, 'is needed for a required property');
  return {
    merchantId,
    itemType: before?.itemType ?? itemType,
    id,
    type,
    required,
    defaultValue,
    internalOnly: given.internalOnly ?? before?.internalOnly ?? false,
    translations: withTranslation(before?.translations ?? {}, language, {
      label: given.label ?? undefined,
    }),
  };
}

/** A search ignores case, so ids that differ only in case clash. */
function checkRoomFor(
  all: readonly PropertyDefinition[],
  itemType: ItemType,
  { at, id }: PropertyInput,
  reservedIds: readonly string[],
): void {
  const related = all.filter(
    (other) =>
      definedOn([other], itemType).length +
        definedOn([{ ...other, itemType }], other.itemType).length >
      0,
  );
  const taken = [...reservedIds, ...OBJECT_MEMBERS, ...related.map((other) => other.id)];
  if (taken.some((name) => name.toLowerCase() === id.toLowerCase()))
    throw invalidProperty(`${at}.id`, 'is taken');
  if (all.length >= MAX_PROPERTIES)
    throw invalidProperty(
      `${at}.id`,
      `would be over the limit of ${MAX_PROPERTIES} custom properties`,
    );
}
