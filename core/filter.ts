import { Refusal } from './refusal.ts';

export const OPERATORS = ['eq', 'ne', 'co', 'sw', 'ew', 'gt', 'ge', 'lt', 'le'] as const;
export type Operator = (typeof OPERATORS)[number];

/** `at` counts characters from 1. */
export interface Path {
  name: string;
  at: number;
}

export type Value = { at: number } & (
  | { type: 'string' | 'number'; text: string }
  | { type: 'boolean'; text: 'true' | 'false' }
  | { type: 'null'; text: 'null' }
);

export type Filter =
  | { kind: 'and' | 'or'; filters: Filter[] }
  | { kind: 'not'; filter: Filter }
  | { kind: 'present'; path: Path }
  | { kind: 'compare'; path: Path; operator: Operator; value: Value }
  /** One and the same member of a list matches the whole inner filter. */
  | { kind: 'some'; path: Path; filter: Filter };

export function badFilter(at: number, why: string): Refusal {
  return new Refusal(
    'invalid',
    'invalid_filter',
    `The filter is wrong at character ${at}: ${why}.`,
    {
      field: 'q',
      details: { position: at },
    },
  );
}
