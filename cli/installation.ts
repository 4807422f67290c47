import { LOOPBACK_NETWORKS } from '../connectors/http/address-policy.ts';
import { CommandError } from './command-error.ts';
import { DataFolder } from './data-folder.ts';
import type { Lifetime } from './lifetime.ts';
import { checkSchema } from './preflight.ts';
import type { Settings } from './settings.ts';
import { connect, type Parts, productionWiring, type Wiring } from './wiring.ts';

/** What a command works on: the database at DATABASE_URL, or else the running `dev` stack. */
export async function findInstallation(settings: Settings): Promise<Wiring> {
  return settings.DATABASE_URL ? productionWiring(settings) : devWiring(settings);
}

export async function openInstallation(lifetime: Lifetime, settings: Settings): Promise<Parts> {
  const parts = connect(lifetime, { ...(await findInstallation(settings)), patient: true });
  await checkSchema(parts);
  return parts;
}

async function devWiring(settings: Settings): Promise<Wiring> {
  const folder = new DataFolder(settings.TENDERFLOW_DATA_DIR);
  const info = await folder.readInfo();
  if (!info) throw new CommandError('Set DATABASE_URL, or start `tenderflow dev` first.');
  console.error(`DATABASE_URL is not set, so this acts on the dev stack at ${info.apiUrl}.`);
  const taskQueue = settings.TENDERFLOW_TASK_QUEUE;
  const networks = [...settings.TENDERFLOW_ALLOWED_NETWORKS, ...LOOPBACK_NETWORKS];
  return {
    settings: { ...settings, TENDERFLOW_ALLOWED_NETWORKS: networks },
    dev: true,
    databaseUrl: info.databaseUrl,
    encryptionKey: (await folder.readState()).encryptionKey,
    temporal: { address: info.temporalAddress, namespace: 'default', taskQueue },
  };
}
