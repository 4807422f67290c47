import { type Translations, withTranslation } from '../translations.ts';
import type { PropertyDefinition } from './properties.ts';

export interface AppeasementType {
  merchantId: string;
  id: string;
  active: boolean;
  orderRequired: boolean;
  translations: Translations<{ displayName: string; description: string | null }>;
}

export interface TypeChanges {
  displayName?: string;
  description?: string | null;
  active?: boolean;
  orderRequired?: boolean;
}

/** The texts are in `language`. Those in other languages stay. */
export function changedType(
  type: AppeasementType,
  changes: TypeChanges,
  language: string,
): AppeasementType {
  const {
    active = type.active,
    orderRequired = type.orderRequired,
    displayName,
    description,
  } = changes;
  const translations = withTranslation(type.translations, language, { displayName, description });
  return { ...type, active, orderRequired, translations };
}

export const REASON_KINDS = [
  'appeasementReason',
  'cancelReasons',
  'priceOverrideReasons',
  'returnReasons',
  'returnItemDisposition',
] as const;
export type ReasonKind = (typeof REASON_KINDS)[number];

export interface Reason {
  merchantId: string;
  id: string;
  kind: ReasonKind;
  active: boolean;
  description: string;
  translations: Translations<{ readableDescription: string }>;
}

export type ReasonKey = Pick<Reason, 'merchantId' | 'kind' | 'id'>;

export interface ReasonChanges {
  active?: boolean;
  description?: string;
  readableDescription?: string;
}

/** The readable description is in `language`. Those in other languages stay. */
export function changedReason(reason: Reason, changes: ReasonChanges, language: string): Reason {
  const { active = reason.active, description = reason.description, readableDescription } = changes;
  const translations = withTranslation(reason.translations, language, { readableDescription });
  return { ...reason, active, description, translations };
}

/** What a merchant has defined for its appeasements. */
export interface Vocabulary {
  types: AppeasementType[];
  reasons: Reason[];
  properties: PropertyDefinition[];
}
