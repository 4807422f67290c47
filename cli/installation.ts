import { CommandError } from './command-error.ts';
import { DataFolder } from './data-folder.ts';
import type { Lifetime } from './lifetime.ts';
import type { Settings } from './settings.ts';
import { connect, type Parts, productionWiring } from './wiring.ts';

/** What a command works on: the database at DATABASE_URL, or else the running `dev` stack. */
export async function openInstallation(lifetime: Lifetime, settings: Settings): Promise<Parts> {
  if (settings.DATABASE_URL)
    return connect(lifetime, { ...productionWiring(settings), patient: true });
  const folder = new DataFolder(settings.TENDERFLOW_DATA_DIR);
  const info = await folder.readInfo();
  if (!info) throw new CommandError('Set DATABASE_URL, or start `tenderflow dev` first.');
  return connect(lifetime, {
    settings,
    dev: true,
    patient: true,
    databaseUrl: info.databaseUrl,
    encryptionKey: (await folder.readState()).encryptionKey,
    temporal: {
      address: info.temporalAddress,
      namespace: 'default',
      taskQueue: settings.TENDERFLOW_TASK_QUEUE,
    },
  });
}
