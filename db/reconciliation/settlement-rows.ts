/** Where a file's rows wait between being read and being compared, so that memory holds one batch. */

import { sql } from 'kysely';
import type { SettledRow } from '../../core/reconciliation/entry.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import { document, fromDocument } from '../schema/columns.ts';

export async function insertRows(
  db: Db,
  { merchantId, id }: Ref,
  rows: readonly { batch: number; content: SettledRow }[],
): Promise<void> {
  await sql`
    insert into settlement_rows (merchant_id, reconciliation_id, batch, line, content)
    select ${merchantId}, ${id}, batch, (content ->> 'line')::int, content
    from jsonb_to_recordset(${document(rows)}) as given (batch int, content jsonb)`.execute(
    db.of({ merchantId }),
  );
}

export async function rowsOfBatch(
  db: Db,
  reconciliation: Ref,
  { batch, afterLine, limit }: { batch: number; afterLine: number; limit: number },
): Promise<SettledRow[]> {
  const rows = await db
    .of(reconciliation)
    .selectFrom('settlementRows')
    .select('content')
    .where('reconciliationId', '=', reconciliation.id)
    .where('batch', '=', batch)
    .where('line', '>', afterLine)
    .orderBy('line')
    .limit(limit)
    .execute();
  return rows.map(({ content }) => fromDocument(content));
}

export async function deleteRows(db: Db, reconciliation: Ref): Promise<void> {
  await db
    .of(reconciliation)
    .deleteFrom('settlementRows')
    .where('reconciliationId', '=', reconciliation.id)
    .execute();
}
