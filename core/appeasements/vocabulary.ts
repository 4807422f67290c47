import type { Translations } from '../translations.ts';
import type { PropertyDefinition } from './properties.ts';

export interface AppeasementType {
  merchantId: string;
  id: string;
  active: boolean;
  orderRequired: boolean;
  translations: Translations<{ displayName: string; description: string | null }>;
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

/** What a merchant has defined for its appeasements. */
export interface Vocabulary {
  types: AppeasementType[];
  reasons: Reason[];
  properties: PropertyDefinition[];
}
