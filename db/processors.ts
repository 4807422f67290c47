import type { Ref } from '../core/processes.ts';
import type { Db } from './connection.ts';
import { newId } from './ids.ts';
import type { Vault } from './secrets.ts';
import { json, matching, sql, upsert } from './sql.ts';

export interface StoredProcessor extends Ref {
  name: string;
  kind: string;
  settings: Record<string, unknown>;
  sealedSecrets: string;
}

export interface ProcessorConfig {
  kind: string;
  /** Its id, settings and secrets together, as the processor's connector expects them. */
  config: Record<string, unknown>;
}

export async function saveProcessor(
  db: Db,
  vault: Vault,
  processor: Omit<StoredProcessor, 'id' | 'sealedSecrets'> & { secrets: Record<string, string> },
): Promise<string> {
  const { merchantId, name, kind, settings, secrets } = processor;
  const sealedSecrets = vault.seal(merchantId, JSON.stringify(secrets));
  const columns = { kind, settings: json(settings), sealedSecrets };
  const statement = upsert('processors', { merchantId, name }, columns, { id: newId('prc') });
  return (await db.one<{ id: string }>(sql`${statement} returning id`)).id;
}

/** The oldest of those that match. */
export async function findProcessor(
  db: Db,
  filter: { merchantId: string; name?: string } | { id: string },
): Promise<StoredProcessor | undefined> {
  return db.maybe<StoredProcessor>(
    sql`select * from processors where ${matching(filter)} order by id limit 1`,
  );
}

export function configOf(vault: Vault, processor: StoredProcessor): ProcessorConfig {
  const secrets: object = JSON.parse(vault.open(processor.merchantId, processor.sealedSecrets));
  return { kind: processor.kind, config: { ...processor.settings, ...secrets, id: processor.id } };
}
