import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';

export const BUNDLE_NAME = 'workflow-bundle.js';

export async function bundleWorkflows(): Promise<string> {
  const pathOf = (name: string): string =>
    fileURLToPath(new URL(`../workflows/${name}.ts`, import.meta.url));
  const { code } = await bundleWorkflowCode({
    workflowsPath: pathOf('index'),
    workflowInterceptorModules: [pathOf('interceptors')],
    logger: new DefaultLogger('ERROR'),
  });
  return code;
}

/** An installed package ships its bundle; a checkout makes one from the source as it is now. */
export async function workflowCode(): Promise<string> {
  const built = new URL(BUNDLE_NAME, import.meta.url);
  return existsSync(built) ? readFile(built, 'utf8') : bundleWorkflows();
}
