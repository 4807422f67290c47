import type { Appeasement } from '../../core/appeasement/appeasement.ts';
import { capsOn, type Peers, type Policy } from '../../core/appeasement/policies.ts';
import type { PayingOrder } from '../../core/appeasement/rules.ts';
import type { Currency } from '../../core/currency.ts';
import { Money } from '../../core/money.ts';
import type { Db } from '../connection.ts';
import { lockCustomer } from '../customers.ts';
import type { Tx } from '../database.ts';
import { lockById } from '../locks.ts';
import { empty, matching, sql } from '../sql.ts';

export interface Allowance {
  kind: Policy['kind'];
  left: Money;
}

type Subject = Pick<Appeasement, 'merchantId' | 'id' | 'typeId' | 'agentId' | 'customerId'>;

/** The order's lock does not cover an agent's or a customer's other orders. These come after it. */
export async function lockPeers(
  tx: Tx,
  { merchantId, customerId, agentId }: Subject,
): Promise<void> {
  if (customerId !== null) await lockCustomer(tx, { merchantId, id: customerId });
  await lockById(tx, `agent ${merchantId} ${agentId}`);
}

/** What each policy leaves for this appeasement, in one currency. */
export async function allowancesOf(
  tx: Tx,
  subject: Subject,
  currency: Currency,
  paying: PayingOrder | null,
  policies: readonly Policy[],
): Promise<Allowance[]> {
  const order = paying && { order: paying.order, paid: paying.limit.totals(currency).paid };
  const allowances: Allowance[] = [];
  for (const { kind, most, peers } of capsOn(subject, currency, order, policies, tx.now)) {
    const used = peers ? await givenBy(tx, subject, peers, currency) : Money.zero(currency);
    allowances.push({ kind, left: most.minus(used).atLeastZero() });
  }
  return allowances;
}

/** A failed part counts until it is canceled, since it can be retried. So does a deleted one that we paid. */
async function givenBy(
  db: Db,
  subject: Subject,
  { since, types, ...who }: Peers,
  currency: Currency,
): Promise<Money> {
  const { total } = await db.one<{ total: string }>(sql`
    select coalesce(sum(amount), 0) as total from refund_parts
    where merchant_id = ${subject.merchantId} and currency = ${currency.code}
      and state not in ('canceled', 'reversing', 'reversed')
      and refund_id in (
        select id from appeasements
        where ${matching({ merchantId: subject.merchantId, ...who })} and id <> ${subject.id}
          ${since ? sql`and submitted_at > ${since}` : empty}
          ${types ? sql`and type_id = any(${types})` : empty}
      )`);
  return Money.fromMinor(total, currency);
}
