import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataFolder, type DevInfo } from '../data-folder.ts';
import { startStack } from '../dev.ts';
import type { Lifetime } from '../lifetime.ts';
import type { Settings } from '../settings.ts';
import { DemoClient } from './client.ts';
import { runDemoSteps } from './steps.ts';

export async function runDemo(lifetime: Lifetime, settings: Settings): Promise<void> {
  const running = await new DataFolder(settings.TENDERFLOW_DATA_DIR).readInfo();
  console.log(
    running ? `Using the stack at ${running.apiUrl}.` : 'Starting a stack just for the demo.',
  );
  const { apiUrl, sandboxUrl, demo } = running ?? (await startThrowaway(lifetime, settings));
  const client = new DemoClient(apiUrl, demo.apiKey, lifetime.signal);
  await runDemoSteps(client, sandboxUrl, demo.users);
  console.log(`\nAll ${client.checks} results are as they should be.`);
}

async function startThrowaway(lifetime: Lifetime, settings: Settings): Promise<DevInfo> {
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-demo-'));
  lifetime.atEnd(() => rm(folder, { recursive: true, force: true }));
  return (await startStack(lifetime, { ...settings, PORT: 0, TENDERFLOW_DATA_DIR: folder })).info;
}
