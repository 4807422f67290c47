import { parseJson, stringifyJson } from '../../core/json.ts';
import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { type PageRequest, paged } from '../conditions.ts';
import { newId } from '../ids.ts';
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
  await tx.write(
    { table: 'audit' },
    tx
      .of({ merchantId })
      .insertInto('audit')
      .values({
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
  const chosen = db
    .of(filter)
    .selectFrom('audit')
    .selectAll()
    .where((eb) => eb.and({ subjectId: filter.subjectId }));
  return (await paged(chosen, page).execute()).map((row) => ({
    ...row,
    details: parseJson(row.details),
  }));
}
