import { Money } from '../money/money.ts';
import { scaledTo } from './breakdown.ts';
import {
  amountAskedFor,
  type Breakdown,
  currentParts,
  type Refund,
  type RefundPart,
  type RefundState,
  stateOfRefund,
} from './refund.ts';

interface Figures {
  amount: string;
  currency: string;
  breakdown: Record<keyof Breakdown, string> | null;
}

export interface RefundView
  extends Figures,
    Pick<Refund, 'id' | 'orderId' | 'kind' | 'origin' | 'purpose' | 'reason'> {
  state: RefundState;
  /** What goes back in the order's other currency as well. */
  alternate: Figures | null;
  parts: (Omit<
    RefundPart,
    'amount' | 'attempt' | 'awaitsApproval' | 'conversion' | 'undoes' | 'beyondLimit'
  > & {
    amount: string;
    currency: string;
    conversion: Record<'rate' | 'from' | 'fromCurrency' | 'to' | 'toCurrency', string> | null;
  })[];
  createdAt: string;
}

export function refundView(refund: Refund): RefundView {
  const amount = amountAskedFor(refund);
  const asked = currentParts(refund).map((part) => part.conversion?.from ?? part.amount);
  const other = Money.sumsOf(asked).find((sum) => !sum.isIn(amount.currency));
  return {
    id: refund.id,
    orderId: refund.orderId,
    kind: refund.kind,
    origin: refund.origin,
    state: stateOfRefund(refund),
    ...figuresOf(refund, amount),
    alternate: other ? figuresOf(refund, other) : null,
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

function figuresOf({ breakdown }: Refund, amount: Money): Figures {
  const split = breakdown && scaledTo(amount, breakdown);
  return {
    amount: amount.toString(),
    currency: amount.currency.code,
    breakdown: split && {
      goods: `${split.goods}`,
      shipping: `${split.shipping}`,
      tax: `${split.tax}`,
    },
  };
}
