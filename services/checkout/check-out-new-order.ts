import type { PriceFormat } from '../../core/money/price-format.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { getOrder } from '../../db/orders/orders.ts';
import { nextTransactionNumber } from '../../db/payments/payments.ts';
import type { Context } from '../context.ts';
import { createOrder } from '../orders/create-order.ts';
import type { OrderInput } from '../orders/read-order.ts';
import { type NewCheckout, openCheckout } from './open-checkout.ts';

export interface NewOrderCheckout {
  /** With no tenders. */
  order: OrderInput;
  /** Used unless it is taken: a shop may use an id again, and each checkout needs its own order. */
  preferredOrderId?: string;
  checkout: NewCheckout;
  format?: PriceFormat;
  /** The shop is told the payment's number beforehand, so the checkout has one attempt. */
  numbered?: boolean;
}

/** Makes an order and a checkout that owns it. Returns the checkout's id. */
export async function checkOutNewOrder(
  tx: Tx,
  context: Context,
  merchantId: string,
  input: NewOrderCheckout,
): Promise<string> {
  const ref = { merchantId, id: input.preferredOrderId ?? newId('ord') };
  while (!(await createOrder(tx, ref, input.order))) ref.id = newId('ord');
  const fields = input.numbered
    ? { ...input.checkout, number: await nextTransactionNumber(tx) }
    : input.checkout;
  return openCheckout(tx, context, await getOrder(tx, ref), fields, {
    ownsOrder: true,
    format: input.format ?? null,
  });
}
