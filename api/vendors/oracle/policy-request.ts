import { z } from 'zod';
import { CONCESSION_KINDS } from '../../../core/concessions/concession.ts';
import {
  AMOUNT_POLICIES,
  MAX_POLICIES,
  PERCENT_POLICIES,
} from '../../../core/concessions/policies.ts';
import { Amount, CurrencyCode, Id, Name, Whole } from '../../http/schemas.ts';

const scope = {
  covers: z.array(z.enum(CONCESSION_KINDS)).min(1).max(20).optional().meta({
    description:
      'Without it: appeasements from the Agent API, each measured alone and in its own currency.',
  }),
  types: z.array(Id).min(1).max(100).optional(),
  agents: z.array(Name).min(1).max(100).optional(),
};

const Percent = Amount.refine(
  (text) => /^(100(\.0+)?|\d{1,2}(\.\d{1,4})?)$/.test(text),
  'must be from 0 to 100',
);

export const Policies = z.strictObject({
  policies: z
    .array(
      z.discriminatedUnion('kind', [
        z.strictObject({
          kind: z.enum(AMOUNT_POLICIES),
          amount: Amount,
          currency: CurrencyCode,
          days: Whole(1, 3660).optional(),
          ...scope,
        }),
        z.strictObject({ kind: z.enum(PERCENT_POLICIES), percent: Percent, ...scope }),
      ]),
    )
    .max(MAX_POLICIES),
});
