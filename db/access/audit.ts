import { parseJson, stringifyJson } from '../../core/json.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { newId } from '../ids.ts';
import { insertInto, matching, type PageRequest, paged, sql } from '../sql.ts';
import { withoutSecrets } from './redaction.ts';

export interface AuditEntry extends Ref {
  /** A username, or the id of an API key. */
  actor: string;
  action: string;
  subjectId: string;
  details: unknown;
  createdAt: Date;
}

/** Written in the transaction of the change, so there is neither without the other. */
export async function audit(
  tx: Tx,
  { merchantId, actor }: { merchantId: string; actor: string },
  action: string,
  subjectId: string,
  input: unknown,
): Promise<void> {
  const details = stringifyJson(withoutSecrets(input));
  await tx.run(
    insertInto('audit', {
      merchantId,
      id: newId('aud'),
      actor,
      action,
      subjectId,
      details,
      createdAt: tx.now,
    }),
  );
}

export async function listAudit(
  db: Db,
  filter: { merchantId: string; subjectId?: string | undefined },
  page: PageRequest,
): Promise<AuditEntry[]> {
  const rows = await db.rows<AuditEntry & { details: string }>(
    sql`select * from audit where ${matching(filter)} ${paged(page)}`,
  );
  return rows.map((row) => ({ ...row, details: parseJson(row.details) }));
}
