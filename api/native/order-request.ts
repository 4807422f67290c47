import { z } from 'zod';
import { ORDER_STATES } from '../../core/orders/order.ts';
import { TENDER_TYPES } from '../../core/payments/tender.ts';
import {
  Amount,
  CurrencyCode,
  Email,
  Id,
  Instant,
  Name,
  Whole,
  withUniqueIds,
} from '../http/schemas.ts';

const Line = z.strictObject({
  id: Id,
  name: Name,
  quantity: Whole(1, 1_000_000),
  unitPrice: Amount,
  tax: Amount.optional().meta({ description: 'For the whole line.' }),
  discount: Amount.optional().meta({ description: 'For the whole line.' }),
  sku: Name.nullish(),
});

export const Address = z
  .strictObject({
    firstName: Name,
    lastName: Name,
    email: Email,
    phone: Name,
    line1: Name,
    line2: Name,
    city: Name,
    region: Name,
    postalCode: Name,
    country: Name,
  })
  .partial()
  .meta({ id: 'Address' });

const ImportedTender = z.strictObject({
  id: Id.optional(),
  type: z.enum(TENDER_TYPES),
  amount: Amount,
  currency: CurrencyCode.optional().meta({
    description: "The order's, unless it was paid in points.",
  }),
  settled: z
    .boolean()
    .default(true)
    .meta({ description: 'False for money that is only authorized.' }),
  alreadyRefunded: Amount.default('0'),
  reference: Name.optional(),
  processor: Name.optional().meta({ description: 'The name of the processor that can refund it.' }),
});

const Charge = Amount.default('0').meta({
  description: 'On a points order, in money if the site has it paid in its secondary currency.',
});

export const OrderRequest = z.strictObject({
  currency: CurrencyCode,
  lines: withUniqueIds(z.array(Line).min(1).max(1000)),
  customerId: Id.nullish(),
  siteId: Id.nullish(),
  state: z.enum(ORDER_STATES).default('submitted'),
  shipping: Charge,
  tax: Charge,
  discount: Amount.default('0'),
  pricesIncludeTax: z
    .boolean()
    .optional()
    .meta({ description: 'The tax is a part of the prices, and is not added.' }),
  refundExcess: z
    .boolean()
    .optional()
    .meta({ description: 'Refund what this change makes owed. Needs the scope "refunds" too.' }),
  shippingAddress: Address.nullish(),
  submittedAt: Instant.optional().meta({ description: 'For an order that was placed earlier.' }),
  tenders: withUniqueIds(z.array(ImportedTender).max(20))
    .optional()
    .meta({ description: 'For an order that was paid elsewhere. Written once.' }),
});
