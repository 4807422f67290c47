import { describeAll } from '../../core/money/money.ts';
import type { Refund } from '../../core/refunds/refund.ts';
import { uncharged } from '../../core/returns/repayments.ts';
import { hasStarted } from '../../core/returns/return.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { refundsOfOrder } from '../../db/refunds/refunds.ts';
import { returnsOfOrder } from '../../db/returns/returns.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';

/**
 * Opens an attention item for an order whose returns were docked for an appeasement or a refund
 * that the customer then did not get, and closes it once nothing is owed.
 */
export async function reviewShortfall(tx: Tx, { merchantId, orderId }: Refund): Promise<void> {
  if (orderId === null) return;
  const order = { merchantId, id: orderId };
  const returns = (await returnsOfOrder(tx, order)).filter(hasStarted);
  if (returns.length === 0) return;
  const refunds = await refundsOfOrder(tx, order);
  const currencies = new Map(
    returns.flatMap(({ repayments }) =>
      repayments.map(({ share }) => [share.currency.code, share.currency] as const),
    ),
  );
  const owed = [...currencies.values()]
    .map((currency) => uncharged({ refunds, returns }, currency).negated())
    .filter((amount) => amount.isPositive());
  const subjectId = returns[0]?.id ?? orderId;
  await resolveAttentionItems(tx, { merchantId, id: subjectId });
  if (owed.length === 0) return;
  const message = `${describeAll(owed)} was taken off a return for an appeasement or refund that was then not paid.`;
  await openAttentionItem(tx, { merchantId, kind: 'returnShortfall', subjectId, orderId, message });
}
