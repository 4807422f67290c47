import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { BUILT, FROM_SOURCE } from '../../bench/launch.ts';

/** The build starts in half the time, but only the caller can know that it is fresh. */
export const PROGRAM = process.env.FROM_BUILD ? BUILT : FROM_SOURCE;

/** Runs `tenderflow`, and stops it when the test ends. */
export function tenderflow(args, env = {}, program = PROGRAM) {
  const child = spawn(process.execPath, [...program, ...args], {
    env: { ...process.env, DATABASE_URL: '', TEMPORAL_ADDRESS: '', ...env },
  });
  const command = { child, output: '', exited: once(child, 'close').then(([code]) => code) };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      command.output += text;
    });
  }
  onTestFinished(async () => {
    child.kill('SIGINT');
    await command.exited;
  });
  return command;
}

export async function finished(args, env, program) {
  const command = tenderflow(args, env, program);
  return { code: await command.exited, output: command.output };
}
