import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { covering, historiesOn } from './histories.ts';

const here = new URL('./', import.meta.url);
export const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const harvest = new URL(`${version}/harvest.jsonl`, here);

/** Set by `npm run record-release`, which snapshots the version in package.json. */
export const recording = Boolean(process.env.RECORD_RELEASE);

/** The releases that the code must still serve. One that is being recorded is not yet among them. */
export const releases = readdirSync(here).filter(
  (name) => /^\d/.test(name) && !(recording && name === version),
);

export function checkNotRecorded() {
  if (existsSync(new URL(version, here)))
    throw new Error(`${version} has been recorded. Raise the version in package.json first.`);
}

export function snapshot(release, name) {
  return JSON.parse(
    gunzipSync(readFileSync(new URL(`${release}/${name}.json.gz`, here))).toString(),
  );
}

export function record(name, value) {
  mkdirSync(new URL(version, here), { recursive: true });
  writeFileSync(new URL(`${version}/${name}.json.gz`, here), gzipSync(JSON.stringify(value)));
}

/** Test files run in processes of their own, so what their servers saw meets in a file. */
export async function harvestHistories(temporal) {
  mkdirSync(new URL(version, here), { recursive: true });
  for (const found of await historiesOn(temporal))
    appendFileSync(harvest, `${JSON.stringify(found)}\n`);
}

export function recordHistories() {
  if (!existsSync(harvest)) throw new Error('No workflow ran, so there is no history to record.');
  const lines = readFileSync(harvest, 'utf8').trim().split('\n');
  record('histories', covering(lines.map((line) => JSON.parse(line))));
  rmSync(harvest);
}
