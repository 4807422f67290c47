import type { Person } from '../../core/access/access.ts';
import type { Concession, ConcessionRequest } from '../../core/concessions/concession.ts';
import type { Money } from '../../core/money/money.ts';
import { balanceOf } from '../../core/orders/balance.ts';
import type { Standing } from '../../core/orders/standing.ts';
import { planRefund } from '../../core/refunds/plan.ts';
import { required } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { saveConcession } from '../../db/concessions/concessions.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import type { RefundInput } from '../refunds/request-refund.ts';
import { readRefundAmount, requestRefund } from '../refunds/request-refund.ts';
import { proposeConcession } from './propose-concession.ts';

export type StaffRefund = Pick<
  RefundInput,
  'orderId' | 'amount' | 'currency' | 'tenderId' | 'reason'
> & {
  purpose?: 'goodwill' | null | undefined;
};

/** A plain refund by a member of staff. Returns the concession's id. */
export async function giveRefund(
  tx: Tx,
  merchantId: string,
  person: Person,
  input: StaffRefund,
): Promise<string> {
  const { orderId, tenderId, reason, purpose } = input;
  const order = await lockOrder(tx, { merchantId, id: orderId }, 'orderId');
  const standing = await loadStanding(tx, order);
  const amount = await readRefundAmount(tx, standing, input);
  // Nobody is asked to approve what could not be paid.
  planRefund(standing.limit, { amount, tenderId, spillOver: false }, order);
  const request = { kind: 'refund', amount, tenderId, isGoodwill: purpose === 'goodwill' } as const;
  const amounts = beyondOwed(standing, request);
  const proposed = {
    merchantId,
    request,
    subjectId: null,
    customerId: order.customerId,
    amounts,
    reason,
  };
  const concession = await proposeConcession(tx, person, proposed, standing);
  const subjectId = concession.state === 'given' ? await payRefund(tx, concession, request) : null;
  await saveConcession(tx, { ...concession, subjectId });
  return concession.id;
}

type Request = Extract<ConcessionRequest, { kind: 'refund' }>;

export function beyondOwed(standing: Standing, { amount, isGoodwill }: Request): Money[] {
  const beyond = isGoodwill ? amount : amount.minus(balanceOf(standing).owed(amount.currency));
  return beyond.isPositive() ? [beyond] : [];
}

export function payRefund(
  tx: Tx,
  { merchantId, orderId, reason }: Concession,
  { amount, tenderId, isGoodwill }: Request,
): Promise<string> {
  return requestRefund(tx, merchantId, {
    orderId: required(orderId, 'order'),
    amount: amount.toString(),
    currency: amount.currency.code,
    tenderId,
    spillOver: false,
    reason,
    purpose: isGoodwill ? 'goodwill' : null,
  });
}
