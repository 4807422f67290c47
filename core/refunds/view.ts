import { scaledTo } from './breakdown.ts';
import {
  amountAskedFor,
  type Breakdown,
  type Refund,
  type RefundPart,
  type RefundState,
  stateOfRefund,
} from './refund.ts';

export interface RefundView extends Pick<Refund, 'id' | 'orderId' | 'kind' | 'purpose' | 'reason'> {
  state: RefundState;
  amount: string;
  currency: string;
  breakdown: Record<keyof Breakdown, string> | null;
  parts: (Omit<RefundPart, 'amount' | 'attempt' | 'awaitsApproval' | 'conversion' | 'undoes'> & {
    amount: string;
    currency: string;
    conversion: Record<'rate' | 'from' | 'fromCurrency' | 'to' | 'toCurrency', string> | null;
  })[];
  createdAt: string;
}

export function refundView(refund: Refund): RefundView {
  const amount = amountAskedFor(refund);
  const split = refund.breakdown && scaledTo(amount, refund.breakdown);
  return {
    id: refund.id,
    orderId: refund.orderId,
    kind: refund.kind,
    state: stateOfRefund(refund),
    amount: amount.toString(),
    currency: amount.currency.code,
    breakdown: split && {
      goods: `${split.goods}`,
      shipping: `${split.shipping}`,
      tax: `${split.tax}`,
    },
    purpose: refund.purpose,
    reason: refund.reason,
    parts: refund.parts.map((part) => ({
      id: part.id,
      tenderId: part.tenderId,
      amount: part.amount.toString(),
      currency: part.amount.currency.code,
      route: part.route,
      accountId: part.accountId,
      state: part.state,
      reference: part.reference,
      failureCode: part.failureCode,
      conversion: part.conversion && {
        rate: part.conversion.rate,
        from: part.conversion.from.toString(),
        fromCurrency: part.conversion.from.currency.code,
        to: part.conversion.to.toString(),
        toCurrency: part.conversion.to.currency.code,
      },
    })),
    createdAt: refund.createdAt.toISOString(),
  };
}
