import { required } from '../../core/refusal.ts';
import type { Dialect } from './dialect.ts';
import { digitalRiver } from './digital-river/index.ts';
import { freedompay } from './freedompay/index.ts';
import { oracle } from './oracle/index.ts';
import { praxis } from './praxis/index.ts';
import { standard } from './standard/index.ts';
import { yapay } from './yapay/index.ts';
import { yoomoney } from './yoomoney/index.ts';

/** The first that serves a purpose is its default. */
export const DIALECTS: Record<string, Dialect> = {
  standard,
  commerce: oracle,
  digitalRiver,
  freedompay,
  yoomoney,
  praxis,
  yapay,
};

export function dialectOf(endpoint: { dialect: string }): Dialect {
  return required(DIALECTS[endpoint.dialect], `dialect "${endpoint.dialect}"`);
}
