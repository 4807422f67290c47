import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import type { Peers } from '../../core/appeasements/policies.ts';
import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import type { Db } from '../client/connection.ts';
import { empty, matching, sql } from '../sql.ts';

export type Subject = Pick<Appeasement, 'merchantId' | 'id' | 'typeId' | 'agentId' | 'customerId'>;

/** A failed part counts until it is canceled, since it can be retried. So does a deleted one that we paid. */
export async function givenBy(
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
