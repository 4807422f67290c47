import { z } from 'zod';
import { ACCOUNT_TYPES } from '../../core/accounts/account.ts';
import { Amount, CurrencyCode, Id, Instant } from '../http/schemas.ts';

export const AccountChanges = z
  .strictObject({
    active: z.boolean(),
    cashOut: z.boolean().meta({ description: 'Whether a payout may draw on it.' }),
    expiresAt: Instant.nullable().meta({
      description: 'A later date, or none, is for the whole balance, even what has lapsed.',
    }),
  })
  .partial();

export const AccountRequest = AccountChanges.extend({
  type: z.enum(ACCOUNT_TYPES),
  currency: CurrencyCode,
  amount: Amount.meta({
    description: 'Store credit, points and an inactive gift card may open at zero.',
  }),
  customerId: Id.nullable().default(null),
});
