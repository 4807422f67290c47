/** What `tenderflow doctor` asks of Postgres. */

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { sql } from 'kysely';
import pg from 'pg';
import type { Db } from '../client/connection.ts';

export async function postgresTime(db: Db): Promise<Date> {
  const { now } = await db.acrossMerchants
    .selectNoFrom(sql<Date>`clock_timestamp()`.as('now'))
    .executeTakeFirstOrThrow();
  return now;
}

/** True for a standby too. */
export async function isReadOnly(db: Db): Promise<boolean> {
  const { setting } = await db.acrossMerchants
    .selectNoFrom(sql<string>`current_setting('transaction_read_only')`.as('setting'))
    .executeTakeFirstOrThrow();
  return setting === 'on';
}

/** The long-lived secrets, counted by the prefix that names their key. */
export async function countSecrets(db: Db): Promise<{ prefix: string; count: number }[]> {
  const { rows } = await sql<{ prefix: string; count: number }>`
    select split_part(sealed, '.', 1) || '.' as prefix, count(*)::int as count from (
      select sealed_secrets from processors
      union all select sealed_secret from endpoints
      union all select sealed_totp_secret from users
      union all select sealed_key from signers
      union all select sealed_secrets from sign_on
      union all select sealed_token from sources where reusable) secrets (sealed)
    where sealed is not null group by 1`.execute(db.acrossMerchants);
  return rows;
}

/** Whether a notification that is sent through `db` reaches a connection to `listenerUrl`. */
export async function carriesNotifications(
  db: Db,
  listenerUrl: string,
  waitMs: number,
): Promise<boolean> {
  const channel = `tenderflow_probe_${randomBytes(8).toString('hex')}`;
  const listener = new pg.Client({
    connectionString: listenerUrl,
    connectionTimeoutMillis: 10_000,
  });
  listener.on('error', () => {});
  await listener.connect();
  try {
    await listener.query(`listen ${channel}`);
    const heard = once(listener, 'notification', { signal: AbortSignal.timeout(waitMs) }).then(
      () => true,
      () => false,
    );
    await sql`select pg_notify(${channel}, '')`.execute(db.acrossMerchants);
    return await heard;
  } finally {
    await listener.end();
  }
}
