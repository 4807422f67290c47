import { required } from '../../core/refusal.ts';
import type { Dialect } from './dialect.ts';
import { standard } from './standard/index.ts';

export const DIALECTS: Record<string, Dialect> = { standard };

export function dialectOf(endpoint: { dialect: string }): Dialect {
  return required(DIALECTS[endpoint.dialect], `dialect "${endpoint.dialect}"`);
}
