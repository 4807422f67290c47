import { Money } from '../money/money.ts';
import { required } from '../refusal.ts';
import {
  currentParts,
  type Refund,
  type RefundPart,
  type RefundState,
  stateOfRefund,
} from './refund.ts';

export interface RefundView extends Pick<Refund, 'id' | 'orderId' | 'kind' | 'reason'> {
  state: RefundState;
  amount: string;
  currency: string;
  parts: (Omit<RefundPart, 'amount' | 'attempt' | 'awaitsApproval' | 'conversion' | 'undoes'> & {
    amount: string;
    currency: string;
    conversion: Record<'rate' | 'from' | 'fromCurrency' | 'to' | 'toCurrency', string> | null;
  })[];
  createdAt: string;
}

export function refundView(refund: Refund): RefundView {
  const asked = (part: RefundPart): Money => part.conversion?.from ?? part.amount;
  const { currency } = asked(required(refund.parts[0], 'refund part'));
  return {
    id: refund.id,
    orderId: refund.orderId,
    kind: refund.kind,
    state: stateOfRefund(refund),
    amount: Money.sumIn(currentParts(refund).map(asked), currency).toString(),
    currency: currency.code,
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
