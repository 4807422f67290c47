import { type Need, type Routing, suits } from '../../core/processors/routing.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import { json } from '../schema/columns.ts';
import type { Vault } from '../secrets.ts';

export interface StoredProcessor extends Ref, Routing {
  number: number;
  name: string;
  kind: string;
  settings: Record<string, unknown>;
  sealedSecrets: string;
  /** What moved at the processor before this is never asked for. */
  followedSince: Date;
  /** When an operator last asked for a sync. */
  syncAskedAt: Date | null;
  /** When the last sync that ran to its end began. */
  syncedThrough: Date | null;
  /** It may have moved money for requests that we have forgotten. */
  wasRestored: boolean;
}

/** What Postgres and the sync keep, and no change of settings touches. */
export type Kept = 'number' | 'followedSince' | 'syncAskedAt' | 'syncedThrough' | 'wasRestored';

export async function saveProcessor(db: Db, processor: Omit<StoredProcessor, Kept>): Promise<void> {
  const { merchantId, id, name, kind, active, priority, tags, currencies, payTypes } = processor;
  const routing = {
    active,
    priority,
    tags,
    currencies,
    payTypes,
    directions: processor.directions,
  };
  const { sealedSecrets, settings } = processor;
  const columns = { name, kind, ...routing, sealedSecrets, settings: json(settings) };
  await db
    .of({ merchantId })
    .insertInto('processors')
    .values({ merchantId, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .execute();
}

type Filter = { merchantId: string; name?: string; id?: string };

/** In the order in which they are tried. */
export async function listProcessors(db: Db, filter: Filter): Promise<StoredProcessor[]> {
  return db
    .of(filter)
    .selectFrom('processors')
    .selectAll()
    .where((eb) => eb.and({ id: filter.id, name: filter.name }))
    .orderBy('priority', 'desc')
    .orderBy('id')
    .execute();
}

export async function findProcessor(db: Db, filter: Filter): Promise<StoredProcessor | undefined> {
  return (await listProcessors(db, filter))[0];
}

export async function getProcessor(
  db: Db,
  filter: Filter,
  field?: string,
): Promise<StoredProcessor> {
  const processor = await findProcessor(db, filter);
  if (!processor) throw notFound('processor', filter.name ?? filter.id ?? '', field);
  return processor;
}

export async function processorsFor(
  db: Db,
  merchantId: string,
  need: Need,
): Promise<StoredProcessor[]> {
  return (await listProcessors(db, { merchantId })).filter((processor) => suits(processor, need));
}

export function secretsOf(
  vault: Vault,
  { merchantId, sealedSecrets }: StoredProcessor,
): Record<string, string> {
  return JSON.parse(vault.open(merchantId, sealedSecrets));
}

/** All that the processor's connector needs. */
export function configOf(
  vault: Vault,
  processor: StoredProcessor,
): { id: string; kind: string; settings: unknown; secrets: unknown } {
  const { id, kind, settings } = processor;
  return { id, kind, settings, secrets: secretsOf(vault, processor) };
}

/** A processor's events arrive with its id alone, which says whose they are. */
export async function identifyProcessor(db: Db, id: string): Promise<StoredProcessor> {
  const processor = await db.acrossMerchants
    .selectFrom('processors')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirst();
  if (!processor) throw notFound('processor', id);
  return processor;
}

/** Every merchant's, retired ones too, by id. */
export function processorsAfter(db: Db, id: string, limit: number): Promise<StoredProcessor[]> {
  return db.acrossMerchants
    .selectFrom('processors')
    .selectAll()
    .where('id', '>', id)
    .orderBy('id')
    .limit(limit)
    .execute();
}

/** The same, all of them, a page at a time. */
export async function* pagesOfProcessors(db: Db, size: number): AsyncGenerator<StoredProcessor[]> {
  for (let after: string | undefined = ''; after !== undefined; ) {
    const page: StoredProcessor[] = await processorsAfter(db, after, size);
    yield page;
    after = page.at(size - 1)?.id;
  }
}

export async function setSyncTimes(
  db: Db,
  ref: Ref,
  times: { syncAskedAt: Date } | { syncedThrough: Date },
): Promise<void> {
  await db.of(ref).updateTable('processors').set(times).where('id', '=', ref.id).execute();
}
