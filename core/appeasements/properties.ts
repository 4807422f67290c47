/** Typed custom properties, which sit directly on an appeasement, a refund or a comment. */

import { LosslessNumber } from 'lossless-json';
import { invalid } from '../refusal.ts';
import { isoInstant } from '../time.ts';
import type { Translations } from '../translations.ts';
import type { RefundType } from './appeasement.ts';

export const PROPERTY_TYPES = ['shortText', 'richText', 'number', 'date', 'checkbox'] as const;
export type PropertyType = (typeof PROPERTY_TYPES)[number];

const REFUND_SUBTYPES = {
  creditCard: 'creditCardAppeasementRefund',
  tokenizedCreditCard: 'tokenizedCreditCardAppeasementRefund',
  onlinePaymentGroup: 'onlinePaymentGroupAppeasementRefund',
  physicalGiftCard: 'physicalGiftCardAppeasementRefund',
  storeCredit: 'storeCreditAppeasementRefund',
  customCurrencyPaymentGroup: 'customCurrencyAppeasementRefund',
  externalRefund: 'externalAppeasementRefund',
} as const;

export const ITEM_TYPES = [
  'appeasement',
  'appeasementComment',
  'appeasementRefund',
  ...Object.values(REFUND_SUBTYPES),
] as const;
export type ItemType = (typeof ITEM_TYPES)[number];

/** A number is kept as its digits, and a date in ISO form. */
export type PropertyValue = string | boolean | null;

/** By `keyOf` a definition. */
export type Properties = Record<string, PropertyValue>;

export interface PropertyDefinition {
  merchantId: string;
  itemType: ItemType;
  id: string;
  type: PropertyType;
  required: boolean;
  defaultValue: PropertyValue;
  internalOnly: boolean;
  translations: Translations<{ label: string }>;
}

export const MAX_LENGTHS = { shortText: 254, richText: 20_000 };

/** Includes the type, so that a property which is deleted and made anew cannot misread old values. */
export function keyOf({ type, id }: Pick<PropertyDefinition, 'type' | 'id'>): string {
  return `${type}:${id}`;
}

export function definedOn(
  all: readonly PropertyDefinition[],
  itemType: ItemType,
): PropertyDefinition[] {
  const inherits = itemType.endsWith('AppeasementRefund') ? 'appeasementRefund' : itemType;
  return all.filter(
    (definition) => definition.itemType === itemType || definition.itemType === inherits,
  );
}

export function itemTypeOf(refundType: RefundType): ItemType {
  const subtypes: Partial<Record<RefundType, ItemType>> = REFUND_SUBTYPES;
  return subtypes[refundType] ?? REFUND_SUBTYPES.externalRefund;
}

export function readValue(type: PropertyType, value: unknown, field: string): PropertyValue {
  const refuse = (expected: string): never => {
    throw invalid('invalid_property', `${field} must be ${expected}.`, field);
  };
  if (value === null) return null;
  switch (type) {
    case 'checkbox':
      return typeof value === 'boolean' ? value : refuse('true or false');
    case 'number': {
      const digits =
        typeof value === 'number' || value instanceof LosslessNumber ? String(value) : '';
      return /^-?\d{1,30}(\.\d{1,30})?([eE][+-]?\d{1,2})?$/.test(digits)
        ? digits
        : refuse('a number of up to 30 digits');
    }
    case 'date':
      return (
        (typeof value === 'string' && isoInstant(value)) ||
        refuse('a date such as "2026-03-31T10:35:14Z"')
      );
    default:
      return typeof value === 'string' && value.length <= MAX_LENGTHS[type]
        ? value
        : refuse(`text of up to ${MAX_LENGTHS[type]} characters`);
  }
}

/** Lays the given values over the stored ones. `at` is the path to their object, with its dot. */
export function readProperties(
  definitions: readonly PropertyDefinition[],
  given: readonly [string, unknown][],
  stored: Properties,
  at: string,
): Properties {
  const properties = { ...stored };
  for (const [name, value] of given) {
    const field = `${at}${name}`;
    const definition = definitions.find(({ id }) => id === name);
    if (!definition)
      throw invalid(
        'unknown_property',
        `${field} is neither a field nor a custom property.`,
        field,
      );
    if (value === null && definition.required)
      throw invalid('invalid_property', `${field} is required.`, field);
    properties[keyOf(definition)] = readValue(definition.type, value, field);
  }
  return properties;
}

export function showValue(
  type: PropertyType,
  value: PropertyValue,
): PropertyValue | LosslessNumber {
  return type === 'number' && typeof value === 'string' ? new LosslessNumber(value) : value;
}

/** Every defined property, with its default where no value was given. */
export function showProperties(
  definitions: readonly PropertyDefinition[],
  stored: Properties,
): Record<string, unknown> {
  return Object.fromEntries(
    definitions.map((definition) => {
      const value = stored[keyOf(definition)];
      return [
        definition.id,
        showValue(definition.type, value === undefined ? definition.defaultValue : value),
      ];
    }),
  );
}
