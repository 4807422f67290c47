import type { Transaction } from '../../core/callbacks/transaction.ts';
import { isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { amountsOf, keptBy, type Payment } from '../../core/payments/payment.ts';
import { needsProcessor } from '../../core/payments/tender.ts';
import type { Payout } from '../../core/payouts/payout.ts';
import type { Direction } from '../../core/processors/routing.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../../db/client/connection.ts';
import { getPayment } from '../../db/payments/payments.ts';
import { getPayout } from '../../db/payouts/payouts.ts';
import { identifies, type Sql, sql } from '../../db/sql.ts';

type Parties = Pick<Transaction, 'customer' | 'country' | 'provider'>;

/** `owner` selects a `customer_id` and a `country`. */
function partiesOf(
  db: Db,
  merchantId: string,
  owner: Sql,
  processorId: string | null,
): Promise<Parties> {
  return db.one(sql`
    select o.country,
      (select json_build_object('id', id, 'firstName', first_name, 'lastName', last_name, 'email', email)
        from customers c where c.merchant_id = ${merchantId} and c.id = o.customer_id) as customer,
      (select json_build_object('number', number, 'name', name) from processors where id = ${processorId}) as provider
    from (${owner}) o`);
}

export async function transactionOfPayment(db: Db, payment: Payment): Promise<Transaction> {
  const { merchantId, id, number, orderId, tenders, failure, options, metadata, createdAt } =
    payment;
  const main = tenders.find(needsProcessor) ?? tenders[0];
  const owner = sql`select customer_id, shipping_address ->> 'country' as country
    from orders where ${identifies({ merchantId, id: orderId })}`;
  const asked = amountsOf(payment).find(({ currency }) => !isPoints(currency)) ?? payment.amount;
  return {
    ...(await partiesOf(db, merchantId, owner, main?.processorId ?? null)),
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
  const owner = sql`select customer_id, null as country from accounts where ${identifies({ merchantId, id: accountId })}`;
  return {
    ...(await partiesOf(db, merchantId, owner, payout.processorId)),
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
