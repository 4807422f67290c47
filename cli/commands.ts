import type { Lifetime } from './lifetime.ts';
import type { Settings } from './settings.ts';

interface Command {
  summary: string;
  options?: string[];
  /** Whether it winds down on a signal. Any other is simply ended, and Postgres rolls back. */
  windsDown?: true;
  /** Only the command that runs is loaded, so an API does not carry a worker's memory. */
  load(): Promise<(lifetime: Lifetime, settings: Settings, args: string[]) => Promise<void>>;
}

const ALL: Record<string, Command> = {
  dev: {
    summary: 'Run everything on this machine, with a sandbox processor',
    windsDown: true,
    load: async () => (await import('./dev.ts')).runDev,
  },
  demo: {
    summary: 'Walk through payments and appeasements, checking each result',
    windsDown: true,
    load: async () => (await import('./demo/index.ts')).runDemo,
  },
  migrate: {
    summary: 'Bring the database at DATABASE_URL up to date',
    load: async () => (await import('./administration.ts')).runMigrate,
  },
  api: {
    summary: 'Serve the API',
    windsDown: true,
    load: async () => (await import('./api.ts')).runApi,
  },
  worker: {
    summary: 'Run the workflows',
    windsDown: true,
    load: async () => (await import('./worker.ts')).runWorker,
  },
  doctor: {
    summary: 'Check a deployment, and say what to do about each fault',
    options: ['[--mail-to <address>] [--timeout <seconds>]'],
    load: async () => (await import('./doctor/index.ts')).runDoctor,
  },
  'check-endpoint': {
    summary: "Try a merchant's endpoint, and explain its mistakes",
    options: [
      '--url <url> --dialect <name> --secret <secret> [--set <setting>=<value>]...',
      'or --merchant <id>, for the endpoint as it is stored. With either:',
      '[--purpose validation] [--order tenderflow-check] [--amount 1.00] [--currency USD]',
    ],
    load: async () => (await import('./check-endpoint/index.ts')).runCheckEndpoint,
  },
  'check-processor': {
    summary: "Try a processor's test account, and explain each failure",
    options: [
      '--config <JSON file, or - for standard input>',
      'or --merchant <id> --processor <name>, for one that is stored. With either:',
      '[--good-token <token>] [--declined-token <token>] [--challenged-token <token>]',
      '[--test-account] [--amount 10.00] [--currency USD]',
    ],
    windsDown: true,
    load: async () => (await import('./check-processor/index.ts')).runCheckProcessor,
  },
  'create-merchant': {
    summary: 'Make a merchant, and print its id',
    options: ['--name <name>'],
    load: async () => (await import('./administration.ts')).runCreateMerchant,
  },
  'create-key': {
    summary: 'Make an API key, and print it',
    options: ['--merchant <id> [--name <name>] [--scopes read,payments]'],
    load: async () => (await import('./administration.ts')).runCreateKey,
  },
  'create-user': {
    summary: 'Make a user, and print their password',
    options: ['--merchant <id> --username <name> [--role admin]'],
    load: async () => (await import('./administration.ts')).runCreateUser,
  },
  'check-ledger': {
    summary: 'Check that the books balance',
    options: ['[--merchant <id>]'],
    load: async () => (await import('./administration.ts')).runCheckLedger,
  },
  recover: {
    summary:
      'After Postgres was restored, bring Temporal and the books in line with what has happened',
    options: ['--restored-to <time, such as 2026-03-01T09:30:00Z> [--yes]'],
    load: async () => (await import('./recover/index.ts')).runRecover,
  },
  reencrypt: {
    summary: 'Seal every stored secret under the present encryption key',
    load: async () => (await import('./administration.ts')).runReencrypt,
  },
};

export const COMMANDS = new Map(Object.entries(ALL));

export const USAGE = [
  'Usage: tenderflow <command>',
  '',
  ...[...COMMANDS].flatMap(([name, { summary, options = [] }]) => [
    `  ${name.padEnd(18)}${summary}`,
    ...options.map((line) => ' '.repeat(22) + line),
  ]),
  '',
  'Settings come from the environment; docs/operations.md lists them.',
].join('\n');
