#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { Refusal, Unavailable } from '../core/refusal.ts';
import { causeOf } from './cause.ts';
import { CommandError } from './command-error.ts';
import { COMMANDS, USAGE } from './commands.ts';
import { Lifetime } from './lifetime.ts';
import { readSettings } from './settings.ts';

// On a machine with much memory, V8 would let a heap grow to four times what is in use.
setFlagsFromString('--heap-growing-percent=50');

/** Only a fault of ours is shown with its stack. */
function explain(error: unknown): unknown {
  if (error instanceof CommandError || error instanceof Refusal) return error.message;
  if (!(error instanceof Unavailable)) return error;
  return `${error.message} ${causeOf(error)}\n\`tenderflow doctor\` says what to do.`;
}

async function main([name = 'help', ...args]: string[]): Promise<number> {
  if ([name, ...args].some((word) => ['--help', '-h'].includes(word)) || name === 'help') {
    console.log(USAGE);
    return 0;
  }
  const lifetime = new Lifetime();
  try {
    const command = COMMANDS.get(name);
    if (!command) throw new CommandError(`There is no command "${name}".\n\n${USAGE}`);
    // `on`, not `once`: npm passes on the Ctrl-C that the terminal has already sent us.
    if (command.windsDown)
      for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
        process.on(signal, () => lifetime.end());
    const run = await command.load();
    await run(lifetime, readSettings(), args);
    return 0;
  } catch (error) {
    if (error === lifetime.signal.reason) return 130;
    console.error(explain(error));
    return 1;
  } finally {
    await lifetime.stopAll();
  }
}

process.exit(await main(process.argv.slice(2)));
