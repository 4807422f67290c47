/** What the vendor's answers have in common. */
import { LosslessNumber } from 'lossless-json';
import { z } from 'zod';
import type { Money } from '../../core/money.ts';

/** A JSON number in the vendor's manner, written from its digits and never by way of a float. */
export function number(amount: Money): LosslessNumber {
  return new LosslessNumber(amount.toString());
}

export const NumberAnswer = z.custom<LosslessNumber>().meta({ type: 'number' });

export const Links = z.array(z.object({ rel: z.string(), href: z.string() }));

export function links(url: URL): z.infer<typeof Links> {
  return [{ rel: 'self', href: url.href }];
}
