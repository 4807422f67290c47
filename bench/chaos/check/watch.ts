/** Holds Postgres and the processor against Temporal throughout the run, with SQL that owes nothing to the sweep's. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import { withDatabase } from './evidence.ts';

const EVERY_MS = 2000;
const TIMEOUT_MS = 10_000;

export interface Look {
  atMs: number;
  /** What had neither a running workflow nor an open attention item. */
  unattended: string[];
}

/** Something that must be in hand, and the records whose workflow or attention item would see to it. */
interface Duty {
  what: string;
  records: string[];
}

const CARD_HOLDS = `
  select order_id as "orderId" from sandbox.operations
  where moved and type in ('authorization', 'deposit', 'reversal')
  group by order_id
  having sum((request ->> 'amount')::numeric * case type when 'authorization' then 1 else -1 end) > 0`;

/** No two shops of a run have an order's id in common. */
const DUTIES = `
  select 'the hold on a card for ' || order_id as what, array_agg(id) as records
    from unnest($1::text[]) held (order_id) left join payments using (order_id) group by order_id
  union all select 'hold ' || h.id || ' on ' || h.account_id, array[h.payout_id, t.payment_id]
    from holds h left join tenders t on (t.merchant_id, t.order_id, t.id) = (h.merchant_id, h.order_id, h.tender_id)
    where h.state = 'held'
  union all select 'what ' || o.id || ' owes in ' || kept.currency, o.id || array(
      select id from refunds where (merchant_id, order_id) = (o.merchant_id, o.id)
      union all select id from payments where (merchant_id, order_id) = (o.merchant_id, o.id))
    from orders o join (
      select order_id, currency, sum(amount) as amount from entries
      where book in ('paid', 'refunded') group by order_id, currency) kept on kept.order_id = o.id
    where kept.amount > case when o.state = 'canceled' then 0 else o.total end
  union all select 'refund part ' || id, array[id, refund_id] from refund_parts
    where state not in ('succeeded', 'canceled', 'reversed')
  union all select 'payment ' || id, array[id] from payments where state not in ('captured', 'failed', 'canceled')
  union all select 'payout ' || id, array[id] from payouts where state not in ('succeeded', 'failed')
  union all select 'plan ' || id, array[id] from plans where state = 'active'
  union all select 'checkout ' || id, array[id] from checkouts where state = 'open'
  union all select 'dispute ' || id, array[id] from disputes where state not in ('won', 'lost', 'closed')
  union all select 'event ' || id, array[id] from events where state <> 'delivered'`;

export interface Watched {
  databaseUrl: string;
  sandboxDatabaseUrl: string;
  temporalAddress: string;
}

export class Watch {
  readonly looks: Look[] = [];
  private readonly watched: Watched;
  private readonly connection: Connection;
  private readonly stopping = new AbortController();
  private readonly watching: Promise<void>;

  constructor(watched: Watched) {
    this.watched = watched;
    this.connection = Connection.lazy({
      address: watched.temporalAddress,
      interceptors: [],
      channelArgs: { 'grpc.max_reconnect_backoff_ms': 500 },
    });
    this.watching = this.watch().finally(() => this.connection.close());
  }

  /** The ids of the records that a running workflow is named after. Throws while Temporal is down. */
  running(): Promise<Set<string>> {
    return this.connection.withDeadline(Date.now() + TIMEOUT_MS, async () => {
      const { workflow } = new Client({ connection: this.connection });
      const ids = new Set<string>();
      for await (const { workflowId } of workflow.list({ query: "ExecutionStatus = 'Running'" }))
        for (const word of workflowId.split(':')) ids.add(word);
      return ids;
    });
  }

  /** Throws while Temporal or Postgres is down. */
  async look(): Promise<void> {
    const { databaseUrl, sandboxDatabaseUrl } = this.watched;
    const held = await withDatabase(sandboxDatabaseUrl, (rows) =>
      rows<{ orderId: string }>(CARD_HOLDS),
    );
    const { duties, items } = await withDatabase(databaseUrl, async (rows) => ({
      duties: await rows<Duty>(DUTIES, [held.map(({ orderId }) => orderId)]),
      items: await rows<{ id: string }>(
        'select subject_id as id from attention where resolved_at is null',
      ),
    }));
    const inHand = new Set([
      ...(await this.running()),
      ...items.flatMap(({ id }) => id.split(':')),
    ]);
    const unattended = duties.filter(({ records }) => !records.some((id) => inHand.has(id)));
    this.looks.push({ atMs: Date.now(), unattended: unattended.map(({ what }) => what) });
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.watching;
  }

  private async watch(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      await this.look().catch(() => {});
      await sleep(EVERY_MS, undefined, { signal }).catch(() => {});
    }
  }
}
