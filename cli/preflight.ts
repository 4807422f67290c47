/** What a command makes sure of before it works, so that a mistake shows at once and by its name. */

import { setTimeout as sleep } from 'node:timers/promises';
import { Unavailable } from '../core/refusal.ts';
import { SECOND_MS } from '../core/time.ts';
import { missingMigrations } from '../db/schema/migrations.ts';
import { hasTheKey } from '../db/schema/reencrypt.ts';
import { causeOf } from './cause.ts';
import { CommandError } from './command-error.ts';
import type { Parts } from './wiring.ts';

export async function checkSchema({ database }: Parts): Promise<void> {
  const missing = await missingMigrations(database).catch((error: unknown) => {
    if (error instanceof Unavailable) throw error;
    throw new CommandError(`The database at DATABASE_URL cannot be used: ${causeOf(error)}`);
  });
  if (missing.length > 0)
    throw new CommandError(
      `Run \`tenderflow migrate\` first. The database lacks ${missing.join(', ')}.`,
    );
}

export async function checkKey({ database, vault }: Parts): Promise<void> {
  if (await hasTheKey(database, vault)) return;
  throw new CommandError(
    'The stored secrets open with neither TENDERFLOW_ENCRYPTION_KEY nor TENDERFLOW_OLD_ENCRYPTION_KEYS.',
  );
}

/** A server that starts while Postgres is down goes without the checks, and serves once it is back. */
export async function checkIfReachable(parts: Parts): Promise<void> {
  try {
    await checkSchema(parts);
    await checkKey(parts);
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
  }
}

export async function awaitTemporal({ temporal, log }: Parts, signal: AbortSignal): Promise<void> {
  for (;;) {
    signal.throwIfAborted();
    try {
      return await temporal.ensureReachable();
    } catch (err) {
      log.warn({ err }, 'Waiting for Temporal');
      await sleep(SECOND_MS);
    }
  }
}
