import { migrate } from '../db/migrate.ts';
import type { Lifetime } from './lifetime.ts';
import { listen } from './listen.ts';
import { DEFAULT_PORT, need, type Settings } from './settings.ts';
import { temporalSettings } from './temporal-settings.ts';
import { type Wiring, wireApi, wireWorker } from './wiring.ts';

export function productionWiring(settings: Settings): Wiring {
  return {
    settings,
    dev: false,
    databaseUrl: need(settings, 'DATABASE_URL'),
    encryptionKey: need(settings, 'TENDERFLOW_ENCRYPTION_KEY'),
    temporal: temporalSettings(settings.TENDERFLOW_TASK_QUEUE),
  };
}

export async function runApi(lifetime: Lifetime, settings: Settings): Promise<void> {
  const app = wireApi(lifetime, productionWiring(settings));
  const listener = await listen(settings.PORT ?? DEFAULT_PORT, settings.HOST);
  lifetime.atEnd(() => listener.close());
  listener.serve(app);
  console.error(`The API is listening on ${listener.url}`);
  await lifetime.ended();
}

export async function runWorker(lifetime: Lifetime, settings: Settings): Promise<void> {
  const { temporal } = await wireWorker(lifetime, productionWiring(settings));
  await temporal.ensureReversalSchedule();
  console.error(`The worker is polling the task queue "${settings.TENDERFLOW_TASK_QUEUE}"`);
  await lifetime.ended();
}

export async function runMigrate(_: Lifetime, settings: Settings): Promise<void> {
  const applied = await migrate(need(settings, 'DATABASE_URL'));
  console.log(
    applied.length > 0 ? `Applied ${applied.join(', ')}.` : 'The database is up to date.',
  );
}
