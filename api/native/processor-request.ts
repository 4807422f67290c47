import { z } from 'zod';
import { PROCESSOR_KINDS } from '../../connectors/processors/index.ts';
import { DIRECTIONS } from '../../core/processors/routing.ts';
import { CurrencyCode, Name, Whole } from '../http/schemas.ts';

export const ProcessorChanges = z
  .strictObject({
    name: Name,
    active: z.boolean(),
    priority: Whole(-1000, 1000).meta({ description: 'The highest that suits a tender takes it.' }),
    tags: z.array(Name).max(50),
    currencies: z.array(CurrencyCode).max(200).meta({ description: 'Empty takes any.' }),
    payTypes: z.array(Name).max(50).meta({ description: 'Empty takes any.' }),
    directions: z
      .array(z.enum(DIRECTIONS))
      .max(2)
      .meta({ description: 'in for payments, out for payouts.' }),
    settings: z.record(z.string(), z.unknown()).meta({ description: 'By kind. null removes one.' }),
    secrets: z
      .record(z.string(), z.unknown())
      .meta({ description: 'By kind. Encrypted, and never shown again.' }),
  })
  .partial();

export const NewProcessor = ProcessorChanges.extend({
  name: Name,
  kind: z.enum(Object.keys(PROCESSOR_KINDS)),
});
