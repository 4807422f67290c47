import { readdirSync, readFileSync } from 'node:fs';
import type { Page } from './page.tsx';

/** Serves each script and style sheet in the folder under /assets, and at its address in `alsoAt`. */
export function assetsIn(folder: URL, alsoAt: Record<string, string> = {}): Page[] {
  return readdirSync(folder).flatMap((file) => {
    const content = readFileSync(new URL(file, folder), 'utf8');
    const headers = {
      'content-type': `text/${file.endsWith('.js') ? 'javascript' : 'css'}; charset=utf-8`,
      'cache-control': 'public, max-age=300',
      'access-control-allow-origin': '*',
    };
    return [`/assets/${file}`, alsoAt[file] ?? []].flat().map((path) => ({
      method: 'GET',
      path,
      name: 'asset',
      handle: async () => new Response(content, { headers }),
    }));
  });
}

export const assetPages: Page[] = assetsIn(new URL('assets/', import.meta.url));
