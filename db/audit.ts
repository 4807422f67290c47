import { parseJson, stringifyJson } from '../core/json.ts';
import type { Ref } from '../core/processes.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { newId } from './ids.ts';
import { insertInto, matching, type PageRequest, paged, sql } from './sql.ts';

export interface AuditEntry extends Ref {
  /** A username, or the id of an API key. */
  actor: string;
  action: string;
  subjectId: string;
  details: unknown;
  createdAt: Date;
}

const SECRET_NAME = /password|secret|token|^code$|privateKey/i;

export function withoutSecrets(value: unknown): unknown {
  // Old scripts take their token in the address.
  if (typeof value === 'string') return value.replace(/^(https?:\/\/[^\s?]*\?)\S+$/i, '$1(hidden)');
  if (Buffer.isBuffer(value)) return { bytes: value.length };
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (typeof value !== 'object' || value === null) return value;
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => [
      name,
      SECRET_NAME.test(name) && typeof member !== 'boolean' ? '(hidden)' : withoutSecrets(member),
    ]),
  );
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
