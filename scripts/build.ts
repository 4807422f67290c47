import { execFileSync } from 'node:child_process';
import { chmod, cp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { BUNDLE_NAME, bundleWorkflows } from '../worker/bundle.ts';

await rm('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { stdio: 'inherit' });
for (const folder of ['db/migrations', 'api/pages/assets', 'api/vendors/digital-river/assets'])
  await cp(folder, `dist/${folder}`, { recursive: true });
await writeFile(`dist/worker/${BUNDLE_NAME}`, await bundleWorkflows());
await chmod('dist/cli/main.js', 0o755);
