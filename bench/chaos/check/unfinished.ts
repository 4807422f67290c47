import { Client, Connection } from '@temporalio/client';
import { withDatabase } from './evidence.ts';

/** Every story ends its payment and waits for nobody, so in time all of these are empty. */
const OPEN_ROWS = `
  select 'hold of ' || amount || ' minor units on ' || account_id as what from holds where state = 'held'
  union all select 'payment ' || id || ' is ' || state from payments
    where state not in ('captured', 'failed', 'canceled')
  union all select 'refund part ' || id || ' is ' || state from refund_parts
    where state not in ('succeeded', 'failed', 'canceled', 'reversed')
  union all select 'payout ' || id || ' is ' || state from payouts where state not in ('succeeded', 'failed')
  union all select 'validation ' || id || ' is pending' from validations where state = 'pending'
  union all select 'plan ' || id || ' is active' from plans where state = 'active'
  union all select 'checkout ' || id || ' is open' from checkouts where state = 'open'
  union all select 'event ' || id || ' is ' || state from events where state <> 'delivered'
  union all select 'outbox message ' || message::text from outbox`;

export async function findUnfinished(databaseUrl: string, address: string): Promise<string[]> {
  // Rows first: a message that leaves the outbox meanwhile is then found as its workflow.
  const rows = await withDatabase(databaseUrl, (read) => read<{ what: string }>(OPEN_ROWS));
  const found = rows.map(({ what }) => what);
  const connection = await Connection.connect({ address });
  try {
    const query = "ExecutionStatus != 'Completed' AND ExecutionStatus != 'ContinuedAsNew'";
    for await (const { workflowId, status } of new Client({ connection }).workflow.list({ query }))
      found.push(`workflow ${workflowId} is ${status.name}`);
  } finally {
    await connection.close();
  }
  return found;
}
