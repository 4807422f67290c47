#!/usr/bin/env node
import './heap.ts';
import { Refusal } from '../core/refusal.ts';
import {
  runCheckLedger,
  runCreateKey,
  runCreateMerchant,
  runCreateUser,
  runReencrypt,
} from './administration.ts';
import { CHECK_ENDPOINT_USAGE, runCheckEndpoint } from './check-endpoint/index.ts';
import { CommandError } from './command-error.ts';
import { runDemo } from './demo/index.ts';
import { runDev } from './dev.ts';
import { Lifetime } from './lifetime.ts';
import { runApi, runMigrate, runWorker } from './production.ts';
import { readSettings, type Settings } from './settings.ts';

interface Command {
  summary: string;
  options?: string;
  run(lifetime: Lifetime, settings: Settings, args: string[]): Promise<void>;
}

const COMMANDS = new Map<string, Command>([
  ['dev', { summary: 'Run everything on this machine, with a sandbox processor', run: runDev }],
  [
    'demo',
    { summary: 'Walk through payments and appeasements, checking each result', run: runDemo },
  ],
  ['migrate', { summary: 'Bring the database at DATABASE_URL up to date', run: runMigrate }],
  ['api', { summary: 'Serve the API', run: runApi }],
  ['worker', { summary: 'Run the workflows', run: runWorker }],
  [
    'check-endpoint',
    {
      summary: "Try a merchant's endpoint, and explain its mistakes",
      options: CHECK_ENDPOINT_USAGE,
      run: runCheckEndpoint,
    },
  ],
  [
    'create-merchant',
    {
      summary: 'Make a merchant, and print its id',
      options: '--name <name>',
      run: runCreateMerchant,
    },
  ],
  [
    'create-key',
    {
      summary: 'Make an API key, and print it',
      options: '--merchant <id> [--name <name>] [--scopes read,payments]',
      run: runCreateKey,
    },
  ],
  [
    'create-user',
    {
      summary: 'Make a user, and print their password',
      options: '--merchant <id> --username <name> [--role admin]',
      run: runCreateUser,
    },
  ],
  [
    'check-ledger',
    { summary: 'Check that the books balance', options: '[--merchant <id>]', run: runCheckLedger },
  ],
  [
    'reencrypt',
    { summary: 'Seal every stored secret under the present encryption key', run: runReencrypt },
  ],
]);

const USAGE = [
  'Usage: tenderflow <command>',
  '',
  ...[...COMMANDS].map(
    ([name, { summary, options }]) =>
      `  ${name.padEnd(18)}${[summary, ...(options?.split('\n') ?? [])].join(`\n${' '.repeat(22)}`)}`,
  ),
  '',
  'Settings come from the environment; docs/operations.md lists them.',
].join('\n');

async function main([name = 'help', ...args]: string[]): Promise<number> {
  if ([name, ...args].some((word) => ['--help', '-h'].includes(word)) || name === 'help') {
    console.log(USAGE);
    return 0;
  }
  const lifetime = new Lifetime();
  // `on`, not `once`: npm passes on the Ctrl-C that the terminal has already sent us.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => lifetime.end());
  try {
    const command = COMMANDS.get(name);
    if (!command) throw new CommandError(`There is no command "${name}".\n\n${USAGE}`);
    await command.run(lifetime, readSettings(), args);
    return 0;
  } catch (error) {
    if (error === lifetime.signal.reason) return 130;
    console.error(
      error instanceof CommandError || error instanceof Refusal ? error.message : error,
    );
    return 1;
  } finally {
    await lifetime.stopAll();
  }
}

process.exit(await main(process.argv.slice(2)));
