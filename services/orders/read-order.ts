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
import { invalid } from '../../core/refusal.ts';
import { DEFAULT_SITE_ID, type Site } from '../../core/settings/site.ts';
import type { Tx } from '../../db/client/database.ts';
import { getCustomer } from '../../db/customers/customers.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { getSite } from '../../db/settings/sites.ts';
import type { Terms } from './find-rate.ts';
import type { ImportedTender } from './import-tenders.ts';

interface LineInput extends Pick<OrderLine, 'id' | 'name' | 'quantity'> {
  unitPrice: string;
  tax?: string;
  discount?: string;
  sku?: string | null;
}

/** Amounts are text until the order's currency is known. */
export interface OrderInput {
  currency: string;
  lines: LineInput[];
  customerId?: string | null;
  siteId?: string | null;
  state: OrderState;
  shipping: string;
  tax: string;
  discount: string;
  pricesIncludeTax?: boolean;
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
    lines: input.lines.map(({ id, name, quantity, sku = null, ...amounts }, index) => {
      const read = (field: keyof typeof amounts): Money =>
        Money.parse(amounts[field] ?? '0', currency, `lines[${index}].${field}`);
      return {
        id,
        name,
        quantity,
        sku,
        unitPrice: read('unitPrice'),
        tax: read('tax'),
        discount: read('discount'),
      };
    }),
    pricesIncludeTax: input.pricesIncludeTax ?? false,
    writtenOff: [],
    removed: null,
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
  if (secondary && mixing.payTaxInSecondaryCurrency) checkTaxInMoney(order);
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

/** A line is priced in points, so tax that is paid in money has no place on it. */
function checkTaxInMoney({ lines, pricesIncludeTax }: Order): void {
  const taxed = lines.findIndex(({ tax }) => tax.isPositive());
  const field = pricesIncludeTax ? 'pricesIncludeTax' : taxed >= 0 && `lines[${taxed}].tax`;
  if (field)
    throw invalid(
      'currency_mismatch',
      `${field} cannot be used on a points order whose tax is paid in money. Give the order's own tax.`,
      field,
    );
}
