import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

/** Runs `tenderflow` from the source, and stops it when the test ends. */
export function tenderflow(args, env = {}) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'cli/main.ts', ...args], {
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

export async function finished(args, env) {
  const command = tenderflow(args, env);
  return { code: await command.exited, output: command.output };
}
