import { randomBytes } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Lifetime } from '../../../cli/lifetime.ts';
import { freePort, listen } from '../../../cli/listen.ts';
import { startPostgres } from '../../../cli/servers/postgres.ts';
import { Books } from '../../../sandbox/books.ts';
import { processorApp } from '../../../sandbox/processor.ts';

export interface Sandbox {
  url: string;
  databaseUrl: string;
}

/** Its books are in a Postgres that is never killed: they are the truth that ours are held to. */
export async function startSandbox(lifetime: Lifetime, parent: string): Promise<Sandbox> {
  const folder = join(parent, 'sandbox');
  await mkdir(folder);
  const password = randomBytes(12).toString('hex');
  const postgres = await startPostgres({ folder, port: await freePort(), password });
  lifetime.atEnd(postgres.stop);
  const databaseUrl = await postgres.database('sandbox');
  const books = new Books(databaseUrl);
  lifetime.atEnd(() => books.close());
  await books.open();
  const listener = await listen(0);
  lifetime.atEnd(() => listener.close());
  // The stories fetch their events, and deliver them or not.
  listener.serve(processorApp(books, async () => false));
  return { url: listener.url, databaseUrl };
}
