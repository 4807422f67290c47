import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** In Python, since Node.js 20 has no SQLite. Short transactions leave the server its turns. */
const COPY = `
import sqlite3, sys
path, workflow_id, prefix, count = *sys.argv[1:4], int(sys.argv[4])
db = sqlite3.connect(path, timeout=60)
names = [row[1] for row in db.execute('pragma table_info(executions_visibility)')]
values = [{'workflow_id': ':prefix || :n', 'run_id': 'run_id || :n'}.get(name, name) for name in names]
insert = f"""insert into executions_visibility ({','.join(names)})
  select {','.join(values)} from executions_visibility where rowid = :id"""
[(pattern,)] = db.execute('select rowid from executions_visibility where workflow_id = ?', [workflow_id])
for first in range(1, count + 1, 1000):
    with db:
        db.executemany(insert, ({'n': n, 'id': pattern, 'prefix': prefix} for n in range(first, min(first + 1000, count + 1))))
`;

/**
 * Has the development server list copies of a running workflow, each named `prefix` and its number.
 * To start so many takes it too long, and the sweep reads nothing but that list.
 */
export async function copyListing(
  folder: string,
  workflowId: string,
  prefix: string,
  count: number,
): Promise<void> {
  await promisify(execFile)('python3', [
    '-c',
    COPY,
    join(folder, 'temporal.db'),
    workflowId,
    prefix,
    String(count),
  ]);
}
