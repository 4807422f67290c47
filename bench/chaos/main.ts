import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'lossless-json';
import { Lifetime } from '../../cli/lifetime.ts';
import { check } from './check/index.ts';
import { readOptions, USAGE } from './options.ts';
import { report } from './report.ts';
import { type Options, runChaos } from './run.ts';

async function passes(lifetime: Lifetime, folder: string, options: Options): Promise<boolean> {
  const startedMs = Date.now();
  const say = (line: string): void =>
    console.error(`${String(Math.round((Date.now() - startedMs) / 1000)).padStart(4)} s  ${line}`);
  const run = await runChaos(lifetime, folder, options, say);
  await writeFile(join(folder, 'evidence.json'), stringify(run.evidence) ?? '');
  const findings = check(run.evidence);
  await writeFile(join(folder, 'findings.json'), JSON.stringify(findings, null, 2));
  say('Checked');
  console.log(report(run, findings));
  return Object.values(findings).flat().length === 0;
}

async function main(args: string[]): Promise<number> {
  let options: Options;
  try {
    options = readOptions(args);
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    return 2;
  }
  const lifetime = new Lifetime();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => lifetime.end());
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-chaos-'));
  const passed = await passes(lifetime, folder, options).catch((error: unknown) => {
    console.error(lifetime.signal.aborted ? 'Interrupted.' : error);
    return false;
  });
  await lifetime.stopAll();
  if (passed) await rm(folder, { recursive: true, force: true });
  else console.error(`The logs and data are kept in ${folder}`);
  return passed ? 0 : 1;
}

process.exit(await main(process.argv.slice(2)));
