/** What an operator does before there is a key to call the API with, or across merchants. */

import { randomBytes } from 'node:crypto';
import { Name } from '../api/http/schemas.ts';
import { NewKey } from '../api/native/keys.ts';
import { NewUser } from '../api/vendors/oracle/user-request.ts';
import { SCOPES } from '../core/access/access.ts';
import { createApiKey } from '../db/access/api-keys.ts';
import { audit } from '../db/access/audit.ts';
import type { Db } from '../db/client/connection.ts';
import { newId } from '../db/ids.ts';
import { migrate } from '../db/schema/migrate.ts';
import { reencrypt } from '../db/schema/reencrypt.ts';
import { listMerchants, merchantExists } from '../db/settings/merchants.ts';
import { addUser } from '../services/access/add-user.ts';
import { checkLedger } from '../services/ledger/check-ledger.ts';
import { parseWith } from '../services/parse-input.ts';
import { createMerchant } from '../services/settings/create-merchant.ts';
import { CommandError } from './command-error.ts';
import { openInstallation } from './installation.ts';
import type { Lifetime } from './lifetime.ts';
import { given, readOptions } from './options.ts';
import { checkKey } from './preflight.ts';
import { need, type Settings } from './settings.ts';

const text = { type: 'string' } as const;
const actor = 'command line';

async function existing(db: Db, option: string | undefined): Promise<string> {
  const id = given(option, 'merchant');
  if (await merchantExists(db, id)) return id;
  throw new CommandError(`There is no merchant "${id}".`);
}

export async function runMigrate(_: Lifetime, settings: Settings): Promise<void> {
  const url = settings.TENDERFLOW_DIRECT_DATABASE_URL ?? need(settings, 'DATABASE_URL');
  const applied = await migrate(url).catch((error: Error) => {
    throw new CommandError(`Nothing was migrated: ${error.message}`);
  });
  console.log(
    applied.length > 0 ? `Applied ${applied.join(', ')}.` : 'The database is up to date.',
  );
}

export async function runCreateMerchant(
  lifetime: Lifetime,
  settings: Settings,
  args: string[],
): Promise<void> {
  const name = parseWith(Name, readOptions(args, { name: text }).name, ['--name']);
  const { database } = await openInstallation(lifetime, settings);
  console.log(await database.transaction((tx) => createMerchant(tx, name)));
}

export async function runCreateKey(
  lifetime: Lifetime,
  settings: Settings,
  args: string[],
): Promise<void> {
  const options = readOptions(args, { merchant: text, name: text, scopes: text });
  const terms = parseWith(NewKey, {
    name: options.name ?? 'First key',
    scopes: options.scopes?.split(',') ?? SCOPES,
  });
  const { database } = await openInstallation(lifetime, settings);
  const [merchantId, id] = [await existing(database, options.merchant), newId('key')];
  const key = await database.transaction(async (tx) => {
    await audit(tx, { merchantId, actor }, 'createKey', id, terms);
    return createApiKey(tx, merchantId, terms.name, terms.scopes, id);
  });
  console.log(key);
}

/** The password is made here, because one that was given as an option would stay in the shell's history. */
export async function runCreateUser(
  lifetime: Lifetime,
  settings: Settings,
  args: string[],
): Promise<void> {
  const {
    merchant,
    username,
    role = 'admin',
  } = readOptions(args, { merchant: text, username: text, role: text });
  const user = parseWith(NewUser, {
    username,
    role,
    password: randomBytes(15).toString('base64url'),
  });
  const { database } = await openInstallation(lifetime, settings);
  const merchantId = await existing(database, merchant);
  await database.transaction(async (tx) =>
    audit(tx, { merchantId, actor }, 'adminCreateUser', await addUser(tx, merchantId, user), user),
  );
  console.log(user.password);
}

export async function runCheckLedger(
  lifetime: Lifetime,
  settings: Settings,
  args: string[],
): Promise<void> {
  const { merchant } = readOptions(args, { merchant: text });
  const { database } = await openInstallation(lifetime, settings);
  const only = merchant && (await existing(database, merchant));
  let isSound = true;
  for (const { id, name } of (await listMerchants(database)).filter(
    (it) => !only || it.id === only,
  )) {
    const problems = await database.snapshot((db) => checkLedger(db, id));
    console.log(
      [
        `${problems.length === 0 ? 'ok   ' : 'WRONG'} ${id} ${name}`,
        ...problems.map(({ code, message }) => `${code}: ${message}`),
      ].join('\n      '),
    );
    isSound &&= problems.length === 0;
  }
  if (!isSound) throw new CommandError('The ledger has problems.');
}

export async function runReencrypt(lifetime: Lifetime, settings: Settings): Promise<void> {
  const parts = await openInstallation(lifetime, settings);
  await checkKey(parts);
  const count = await reencrypt(parts.database, parts.vault);
  console.log(`${count} secrets were sealed anew. None needs an old key now.`);
}
