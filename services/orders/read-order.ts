import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import {
  type Address,
  checkOrder,
  isUnplaced,
  type Order,
  type OrderLine,
  type OrderState,
} from '../../core/orders/order.ts';
import type { Ref } from '../../core/ref.ts';
import { DEFAULT_SITE_ID, type Site } from '../../core/settings/site.ts';
import type { Tx } from '../../db/client/database.ts';
import { getCustomer } from '../../db/customers/customers.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { getSite } from '../../db/settings/sites.ts';
import type { Terms } from './find-rate.ts';
import type { ImportedTender } from './import-tenders.ts';

/** Amounts are text until the order's currency is known. */
export interface OrderInput {
  currency: string;
  lines: (Omit<OrderLine, 'unitPrice'> & { unitPrice: string })[];
  customerId?: string | null;
  siteId?: string | null;
  state: OrderState;
  shipping: string;
  tax: string;
  discount: string;
  shippingAddress?: Address | null;
  submittedAt?: Date;
  tenders?: ImportedTender[];
}

/** The order that a request describes, checked and not yet stored. */
export async function readOrder(
  tx: Tx,
  ref: Ref,
  input: OrderInput,
  currency: Currency,
  { mixing, rate, secondary }: Terms,
): Promise<Order> {
  const { merchantId } = ref;
  const charge = (name: 'shipping' | 'tax', inMoney: boolean): Money =>
    Money.parse(input[name], (inMoney && secondary?.[name].currency) || currency, name);
  const shipping = [charge('shipping', mixing.payShippingInSecondaryCurrency)];
  const tax = [charge('tax', mixing.payTaxInSecondaryCurrency)];
  const chargesIn = (it: Currency): { shipping: Money; tax: Money } => ({
    shipping: Money.sumIn(shipping, it),
    tax: Money.sumIn(tax, it),
  });
  const order: Order = {
    ...ref,
    siteId: input.siteId ?? DEFAULT_SITE_ID,
    customerId: input.customerId ?? null,
    state: input.state,
    currency,
    lines: input.lines.map((line, index) => ({
      ...line,
      unitPrice: Money.parse(line.unitPrice, currency, `lines[${index}].unitPrice`),
    })),
    ...chargesIn(currency),
    secondary: secondary && chargesIn(secondary.tax.currency),
    mixing,
    rate,
    discount: Money.parse(input.discount, currency, 'discount'),
    shippingAddress: input.shippingAddress ?? null,
    hold: null,
    submittedAt: input.submittedAt ?? (isUnplaced(input) ? null : tx.now),
    createdAt: tx.now,
  };
  checkOrder(order);
  if (input.customerId) await getCustomer(tx, { merchantId, id: input.customerId }, 'customerId');
  return order;
}

export async function placeOf(
  tx: Tx,
  { merchantId }: Ref,
  input: OrderInput,
): Promise<{ currency: Currency; site: Site }> {
  return {
    currency: await getCurrency(tx, merchantId, input.currency, 'currency'),
    site: await getSite(tx, { merchantId, id: input.siteId ?? DEFAULT_SITE_ID }, 'siteId'),
  };
}
