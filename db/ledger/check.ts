import { type RawBuilder, sql } from 'kysely';
import type { Db } from '../client/connection.ts';
import { rowsOf } from '../conditions.ts';

export interface LedgerProblem {
  code: string;
  subject: string;
  message: string;
}

/** A broken ledger could have millions; the first of each kind are enough to start from. */
const MAX_PER_KIND = 100;

/**
 * Promises 1 and 2, recomputed from the entries. It shares no logic with the code that keeps them.
 * Each query yields a `subject` and a `message`; figures are in minor units.
 */
function checks(): Record<string, RawBuilder<unknown>> {
  const [accounts, entries, holds] = [rowsOf('accounts'), rowsOf('entries'), rowsOf('holds')];
  const [parts, payouts] = [rowsOf('refundParts'), rowsOf('payouts')];
  const [postings, tenders] = [rowsOf('postings'), rowsOf('tenders')];
  const perTender = sql`(
    select order_id, tender_id, currency,
      coalesce(sum(amount) filter (where book = 'paid'), 0) as paid,
      coalesce(-sum(amount) filter (where book = 'refunded'), 0) as refunded
    from ${entries} e where order_id is not null group by 1, 2, 3)`;
  const withReserved = sql`(
    select order_id, tender_id, currency, paid, refunded as back from ${perTender} t
    union all
    select order_id, tender_id, currency, 0, case state when 'reversing' then -amount else amount end
    from ${parts} r
    where order_id is not null
      and state in ('pending', 'confirmed', 'reversing')
    union all
    -- Only a fact from outside may pass the limit, and only by as much as it did when it came.
    select order_id, tender_id, r.currency, 0, -beyond_limit
    from ${parts} r
    where beyond_limit is not null and state in ('confirmed', 'succeeded')
      and refund_id in (select id from ${rowsOf('refunds')} f where origin = 'processor'))`;
  return {
    posting_unbalanced: sql`
      select p.key as subject, format('sums to %s %s', sum(e.amount), e.currency) as message
      from ${postings} p left join ${entries} e on e.posting_id = p.id
      group by p.key, e.currency having sum(e.amount) is distinct from 0`,
    account_differs: sql`
      select a.id as subject, format('shows %s with %s held, but its entries give %s and its holds %s',
        a.balance, a.held, coalesce(e.total, 0), coalesce(h.total, 0)) as message
      from ${accounts} a
      left join (select account_id, sum(amount) as total from ${entries} e group by 1) e
        on e.account_id = a.id
      left join (
        select account_id, sum(amount) as total from ${holds} h
        where state = 'held' group by 1
      ) h on h.account_id = a.id
      where (a.balance <> coalesce(e.total, 0) or a.held <> coalesce(h.total, 0))`,
    account_negative: sql`
      select account_id as subject, format('has entries that sum to %s', sum(amount)) as message
      from ${entries} e where account_id is not null group by 1 having sum(amount) < 0`,
    hold_left_behind: sql`
      select h.account_id as subject, format('still holds %s for %s', h.amount, t.id) as message
      from ${holds} h join ${tenders} t
        on (t.order_id, t.id) = (h.order_id, h.tender_id)
      where h.state = 'held'
        and (t.state <> 'authorized' or h.amount <> t.amount - t.captured)
      union all
      select h.account_id, format('still holds %s for %s', h.amount, p.id)
      from ${holds} h join ${payouts} p on p.id = h.payout_id
      where h.state = 'held' and p.state <> 'processing'`,
    order_over_refunded: sql`
      select order_id as subject,
        format('took %s %s and gives back %s', sum(paid), currency, sum(back)) as message
      from ${withReserved} t group by order_id, currency having sum(back) > sum(paid)`,
    tender_over_refunded: sql`
      select order_id || '/' || tender_id as subject,
        format('took %s %s and gives back %s', sum(paid), currency, sum(back)) as message
      from ${withReserved} t where tender_id is not null
      group by order_id, tender_id, currency having sum(back) > sum(paid)`,
    records_differ: sql`
      select order_id || coalesce('/' || tender_id, '') as subject,
        format('differs from its entries by %s paid and %s refunded', sum(paid), sum(refunded))
          as message
      from (
        select order_id, tender_id, currency, -paid as paid, -refunded as refunded from ${perTender} t
        union all
        select order_id, id, currency, captured, 0 from ${tenders} t
        union all
        select order_id, tender_id, currency, 0, amount from ${parts} r
        where order_id is not null
          and state in ('succeeded', 'reversing')
      ) t group by order_id, tender_id, currency having sum(paid) <> 0 or sum(refunded) <> 0`,
  };
}

export async function checkEntries(db: Db, merchantId: string): Promise<LedgerProblem[]> {
  const problems: LedgerProblem[] = [];
  for (const [code, query] of Object.entries(checks())) {
    const first = sql<Omit<LedgerProblem, 'code'>>`${query} limit ${MAX_PER_KIND}`;
    const { rows } = await first.execute(db.of({ merchantId }));
    for (const { subject, message } of rows) {
      problems.push({ code, subject, message: `${subject} ${message} (minor units).` });
    }
  }
  return problems;
}
