/** Holds a running `dev` stack of any release to the model in `test/model/`. See `docs/model.md`. */
import { readFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { CURRENCIES } from '../test/model/generate.ts';
import { furnish, HttpDriver, type Server } from '../test/model/http-driver.ts';
import { FailedLife, type Life, live, randomLife, seeds } from '../test/model/live.ts';
import { SCENARIOS } from '../test/model/scenarios.ts';
import { Objection } from '../test/model/shop.ts';

interface DevStack {
  apiUrl: string;
  apiKey: string;
  users: { username: string; password: string; role: string }[];
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { 'first-release': { type: 'boolean' }, verbose: { type: 'boolean' } },
});
if (positionals[0] === undefined) {
  console.error('Usage: npm run bench:model -- <dev.json> [--first-release] [--verbose]');
  process.exit(2);
}
const { apiUrl, apiKey, users }: DevStack = JSON.parse(await readFile(positionals[0], 'utf8'));

async function logIn(role: string, api: string): Promise<string> {
  const { username = '', password = '' } = users.find((user) => user.role === role) ?? {};
  const response = await fetch(`${apiUrl}/${api}/v1/login`, {
    method: 'POST',
    body: new URLSearchParams({ grant_type: 'password', username, password }),
  });
  if (!response.ok) throw new Error(`The ${role} cannot log in: ${await response.text()}`);
  return ((await response.json()) as { access_token: string }).access_token;
}

const server: Server = {
  apiUrl,
  apiKey,
  supervisorToken: await logIn('supervisor', 'ccagent'),
  adminToken: await logIn('admin', 'ccadmin'),
  asFirstRelease: values['first-release'],
};
await furnish(
  server,
  CURRENCIES.map(([, currencies]) => currencies),
);

/** Anything but an objection is a fault of the run, and ends it. */
async function report(what: string, lives: readonly Life[]): Promise<void> {
  let objections = 0;
  for (const life of lives) {
    try {
      await live(life, new HttpDriver(server));
    } catch (error) {
      if (!(error instanceof FailedLife && error.cause instanceof Objection)) throw error;
      objections += 1;
      process.exitCode = 1;
      const where = `step ${error.taken.length}, ${error.taken.at(-1)?.step.do}`;
      console.log(
        values.verbose ? `${error.message}\n` : `${life.name} (${where}): ${error.cause.message}`,
      );
    }
  }
  console.log(`The model objects to ${objections} of ${lives.length} ${what} lives.\n`);
}

await report('written', SCENARIOS);
await report('random', seeds(60).map(randomLife));
