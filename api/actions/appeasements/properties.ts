import type { z } from 'zod';
import type { Properties } from '../../../core/appeasement/appeasement.ts';
import { invalid } from '../../../core/refusal.ts';

/** The members of a request that its schema does not name. */
export function readProperties(
  schema: z.ZodObject,
  input: object,
  stored: Properties,
  at: string,
): Properties {
  const [unknown] = Object.keys(input).filter((name) => !Object.hasOwn(schema.shape, name));
  if (unknown === undefined) return stored;
  throw invalid('unknown_property', `${at}${unknown} is not a known field.`, `${at}${unknown}`);
}
