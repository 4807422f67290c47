import { sql } from 'kysely';
import type { Footprint } from '../../core/privacy/footprint.ts';
import { recordIdsOf } from '../../core/privacy/footprint.ts';
import type { WorkflowName } from '../../core/workflows/contracts.ts';
import type { Db } from '../client/connection.ts';
import { anyOf } from '../conditions.ts';
import { openWorkAmong } from '../recovery/open-work.ts';

export interface Unfinished {
  /** A workflow's name, or else what it waits for. */
  kind: WorkflowName | 'return' | 'approval' | 'attention' | 'heldFunds';
  id: string;
}

/** All in a footprint that still needs its data, or may yet move money. */
export async function unfinishedIn(db: Db, footprint: Footprint): Promise<Unfinished[]> {
  const { merchantId, orders, sources, returns, appeasements, concessions, attention, accounts } =
    footprint;
  const own = sql`merchant_id = ${merchantId}`;
  // A guest's order can draw on their saved sources.
  const { rows: drawing } = await sql<{ id: string }>`
    select payment_id as id from tenders where ${own} and source_id = ${anyOf(sources)}
    union select id from plans where ${own} and (state = 'active' or awaiting) and source_id = ${anyOf(sources)}`.execute(
    db.acrossMerchants,
  );
  const ids = [...orders, ...recordIdsOf(footprint), ...drawing.map(({ id }) => id)];
  // Only the release of an authorization whose outcome is unknown has to send its token again.
  const work = (await openWorkAmong(db, merchantId, ids)).filter(
    ({ workflow }) => workflow !== 'reversal',
  );
  const { rows: waiting } = await sql<Unfinished>`
    select 'reversal' as kind, id from payments p where ${own} and id = ${anyOf(ids)} and releasing and exists (
      select from operations o where (o.merchant_id, o.owner_id) = (p.merchant_id, p.id) and o.state = 'unknown')
    union all select 'return', id from returns
      where ${own} and id = ${anyOf(returns)} and state not in ('COMPLETE', 'CANCELED')
    union all select 'approval', id from appeasements
      where ${own} and id = ${anyOf(appeasements)} and state = 'PENDING_APPROVAL' and deleted_at is null
    union all select 'approval', id from concessions
      where ${own} and id = ${anyOf(concessions)} and state = 'pendingApproval'
    union all select 'heldFunds', id from accounts where ${own} and id = ${anyOf(accounts)} and held > 0
    union all select 'attention', id from attention
      where ${own} and id = ${anyOf(attention)} and resolved_at is null and kind <> 'tokenNotDeleted'`.execute(
    db.acrossMerchants,
  );
  return [...work.map(({ workflow, id }) => ({ kind: workflow, id })), ...waiting];
}
