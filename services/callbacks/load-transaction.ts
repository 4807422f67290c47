import type { Transaction } from '../../core/callbacks/transaction.ts';
import { isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { amountsOf, keptBy, type Payment } from '../../core/payments/payment.ts';
import { needsProcessor } from '../../core/payments/tender.ts';
import type { Payout } from '../../core/payouts/payout.ts';
import type { Direction } from '../../core/processors/routing.ts';
import type { Ref } from '../../core/ref.ts';
import { partiesOf } from '../../db/callbacks/parties.ts';
import type { Db } from '../../db/client/connection.ts';
import { getPayment } from '../../db/payments/payments.ts';
import { getPayout } from '../../db/payouts/payouts.ts';

export async function transactionOfPayment(db: Db, payment: Payment): Promise<Transaction> {
  const { merchantId, id, number, orderId, tenders, failure, options, metadata, createdAt } =
    payment;
  const main = tenders.find(needsProcessor) ?? tenders[0];
  const asked = amountsOf(payment).find(({ currency }) => !isPoints(currency)) ?? payment.amount;
  return {
    ...(await partiesOf(db, { merchantId, orderId }, main?.processorId ?? null)),
    id,
    number,
    direction: 'in',
    orderId: options.orderNumber ?? orderId,
    amount: payment.state === 'captured' ? Money.sumIn(keptBy(payment), asked.currency) : asked,
    payType: main?.payType ?? 'card',
    reference: main?.reference ?? null,
    isReversible: tenders.every(({ type, amount }) => type !== 'customerCredit' || amount.isZero()),
    failure,
    options,
    metadata,
    createdAt,
  };
}

export async function transactionOfPayout(db: Db, payout: Payout): Promise<Transaction> {
  const {
    merchantId,
    id,
    number,
    accountId,
    amount,
    payType,
    reference,
    failure,
    options,
    metadata,
    createdAt,
  } = payout;
  return {
    ...(await partiesOf(db, { merchantId, accountId }, payout.processorId)),
    id,
    number,
    direction: 'out',
    orderId: options.orderNumber ?? null,
    amount,
    payType,
    reference,
    isReversible: false,
    failure,
    options,
    metadata,
    createdAt,
  };
}

export async function getTransaction(db: Db, ref: Ref, direction: Direction): Promise<Transaction> {
  return direction === 'in'
    ? transactionOfPayment(db, await getPayment(db, ref))
    : transactionOfPayout(db, await getPayout(db, ref));
}
