/** The ways in which an appeasement could be paid, before one is written. */

import { Money } from '../money/money.ts';
import { type Tender, uncaptured } from '../payments/tender.ts';
import type { RefundType } from './appeasement.ts';
import { allowsOtherAccount, type PayingOrder, refundTypeFor } from './rules.ts';

export interface RefundOption {
  tenderId: string | null;
  /** The first is the usual one. */
  types: [RefundType, ...RefundType[]];
  /** Null without an order, where nothing that was paid sets a limit. */
  maximum: Money | null;
}

export function refundOptionsOf(paying: PayingOrder | null): RefundOption[] {
  if (!paying) return [withoutTender(null)];
  const tenders = paying.limit.tenders.filter((tender) =>
    tender.captured.plus(uncaptured(tender)).isPositive(),
  );
  if (tenders.length === 0) return [withoutTender(Money.zero(paying.order.currency))];
  return tenders.map((tender) => optionFor(paying, tender));
}

function withoutTender(maximum: Money | null): RefundOption {
  return { tenderId: null, types: ['externalRefund', 'coupon'], maximum };
}

function optionFor({ order, limit, pointsRate }: PayingOrder, tender: Tender): RefundOption {
  const type = refundTypeFor(tender);
  const maximum = limit.left(
    tender.amount.currency,
    tender.id,
    type === 'externalRefund' ? 'authorized' : 'paid',
  );
  const points: RefundType[] = pointsRate ? ['customCurrencyPaymentGroup'] : [];
  const accounts: RefundType[] = allowsOtherAccount(order, tender)
    ? ['storeCredit', ...points]
    : [];
  const others = [...accounts, 'externalRefund' as const].filter((other) => other !== type);
  return { tenderId: tender.id, types: [type, ...others], maximum };
}
