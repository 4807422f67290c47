/** Workflows that were terminated or failed. Every step can run again, so the cure is to start them anew. */

import { sql } from 'kysely';
import type { Ref } from '../../core/ref.ts';
import type { Message, StoppedWorkflow } from '../../core/workflows/contracts.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { json } from '../schema/columns.ts';

export async function isKnownStop(db: Db, runId: string): Promise<boolean> {
  const row = await db.acrossMerchants
    .selectFrom('stoppedWorkflows')
    .select('runId')
    .where('runId', '=', runId)
    .executeTakeFirst();
  return row !== undefined;
}

/**
 * Some come back without an operator: an approval starts a stopped appeasement's workflow anew.
 * Each costs a question to Temporal, so a long list is gone through by chance, a few at a time.
 */
export function someOpenStops(db: Db): Promise<Ref[]> {
  return db.acrossMerchants
    .selectFrom('attention')
    .select(['merchantId', 'subjectId as id'])
    .where('kind', '=', 'workflowStopped')
    .where('resolvedAt', 'is', null)
    .orderBy(sql`random()`)
    .limit(20)
    .execute();
}

/** False if the run is known already. */
export async function insertStop(
  tx: Tx,
  merchantId: string,
  { runId, message }: StoppedWorkflow,
): Promise<boolean> {
  const inserted = await tx
    .of({ merchantId })
    .insertInto('stoppedWorkflows')
    .values({
      runId,
      merchantId,
      workflowId: message.workflowId,
      message: json(message),
      createdAt: tx.now,
    })
    .onConflict((conflict) => conflict.doNothing())
    .returning('runId')
    .executeTakeFirst();
  return inserted !== undefined;
}

/** The message that starts the workflow again, as of its latest stop. */
export async function getRestartMessage(db: Db, workflow: Ref): Promise<Message> {
  const { message } = await db
    .of(workflow)
    .selectFrom('stoppedWorkflows')
    .select('message')
    .where('workflowId', '=', workflow.id)
    .orderBy('createdAt', 'desc')
    .limit(1)
    .executeTakeFirstOrThrow();
  return message;
}
