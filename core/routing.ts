import { type Currency, hasCode } from './currency.ts';

export const DIRECTIONS = ['in', 'out'] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** What a processor is set up to take. An empty list of currencies or pay types takes any. */
export interface Routing {
  active: boolean;
  /** The highest goes first. */
  priority: number;
  tags: string[];
  currencies: string[];
  payTypes: string[];
  directions: Direction[];
}

export interface Need {
  currency: Currency;
  payType: string;
  direction: Direction;
  tags?: string[] | undefined;
}

export function suits(
  processor: Routing,
  { currency, payType, direction, tags = [] }: Need,
): boolean {
  const { active, currencies, payTypes, directions } = processor;
  return (
    active &&
    directions.includes(direction) &&
    (tags.length === 0 || tags.some((tag) => processor.tags.includes(tag))) &&
    (currencies.length === 0 || currencies.some((code) => hasCode(currency, code))) &&
    (payTypes.length === 0 || payTypes.includes(payType))
  );
}
