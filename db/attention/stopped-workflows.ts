/** Workflows that were terminated or failed. Every step can run again, so the cure is to start them anew. */

import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import { sql } from '../sql.ts';

export async function isKnownStop(db: Db, runId: string): Promise<boolean> {
  return (await db.run(sql`select from stopped_workflows where run_id = ${runId}`)) > 0;
}

/**
 * Some come back without an operator: an approval starts a stopped appeasement's workflow anew.
 * Each costs a question to Temporal, so a long list is gone through by chance, a few at a time.
 */
export function someOpenStops(db: Db): Promise<Ref[]> {
  return db.rows(sql`
    select merchant_id, subject_id as id from attention
    where kind = 'workflowStopped' and resolved_at is null order by random() limit 20`);
}
