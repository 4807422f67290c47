import { readdirSync, readFileSync } from 'node:fs';
import type { Page } from './page.tsx';

const FOLDER = new URL('assets/', import.meta.url);

/** Where Digital River serves the same two files, so that a shop changes only the host. */
const ALSO_AT: Record<string, string> = {
  'DynamicPricing.js': '/v1/DynamicPricing.js',
  'DynamicPricing.css': '/v1/css/DynamicPricing.css',
};

export const assetPages: Page[] = readdirSync(FOLDER).flatMap((file) => {
  const content = readFileSync(new URL(file, FOLDER), 'utf8');
  const headers = {
    'content-type': `text/${file.endsWith('.js') ? 'javascript' : 'css'}; charset=utf-8`,
    'cache-control': 'public, max-age=300',
    'access-control-allow-origin': '*',
  };
  return [`/assets/${file}`, ALSO_AT[file] ?? []].flat().map((path) => ({
    method: 'GET',
    path,
    name: 'asset',
    handle: async () => new Response(content, { headers }),
  }));
});
