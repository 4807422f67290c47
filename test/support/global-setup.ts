import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { Lifetime } from '../../cli/lifetime.ts';
import { freePort } from '../../cli/listen.ts';
import { startPostgres } from '../../cli/servers/postgres.ts';
import { startTemporal } from '../../cli/servers/temporal.ts';
import { findExecutable } from '../../cli/servers/temporal-binaries.ts';
import { migrate } from '../../db/schema/migrate.ts';
import { BUNDLE_NAME, bundleWorkflows } from '../../worker/bundle.ts';
import {
  checkNotRecorded,
  harvestHistories,
  recordHistories,
  recording,
} from '../releases/snapshots.ts';

async function keepHistories(address) {
  const connection = await Connection.connect({ address });
  await harvestHistories(new Client({ connection })).finally(() => connection.close());
  recordHistories();
}

async function bundleIn(folder) {
  if (process.env.FROM_BUILD) return join('dist/worker', BUNDLE_NAME);
  await writeFile(join(folder, BUNDLE_NAME), await bundleWorkflows());
  return join(folder, BUNDLE_NAME);
}

/** One Postgres and one Temporal for the whole run. Each file gets a database and a task queue. */
export default async function setup({ provide }) {
  if (recording) checkNotRecorded();
  process.env.TENDERFLOW_TEMPORAL_SOURCE ??= 'pypi';
  const lifetime = new Lifetime();
  try {
    const folder = await mkdtemp(join(tmpdir(), 'tenderflow-test-'));
    lifetime.atEnd(() => rm(folder, { recursive: true, force: true }));
    const place = async () => ({ folder, port: await freePort(), disposable: true });
    const postgres = await startPostgres({ ...(await place()), password: 'test' });
    lifetime.atEnd(postgres.stop);
    const temporal = await startTemporal(await place());
    lifetime.atEnd(temporal.stop);
    if (recording) lifetime.atEnd(() => keepHistories(temporal.address));
    await migrate(await postgres.database('migrated'));
    provide('servers', {
      postgresUrl: await postgres.database('postgres'),
      temporalAddress: temporal.address,
      timeSkippingServer: await findExecutable('temporal-test-server'),
      bundlePath: await bundleIn(folder),
    });
  } catch (error) {
    await lifetime.stopAll();
    throw error;
  }
  return () => lifetime.stopAll();
}
