import { Money } from '../../../core/money/money.ts';
import type { ExportRow } from '../../../db/reports/exports.ts';

/** Text that a spreadsheet would run as a formula gets an apostrophe. An amount is ours, and stays a number. */
function cell(value: ExportRow[string]): string {
  if (value === null) return '';
  if (value instanceof Money) return value.toString();
  if (value instanceof Date) return value.toISOString();
  // Also after a semicolon, a tab or a line end, where a spreadsheet with other settings starts a new cell.
  return `"${value.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'").replaceAll('"', '""')}"`;
}

async function* lines(batches: AsyncIterable<ExportRow[]>): AsyncGenerator<Uint8Array> {
  let heading: string[] | undefined;
  // Without the mark, Excel reads UTF-8 as a code page.
  yield Buffer.from('\uFEFF');
  for await (const rows of batches) {
    const table = rows.map((row) => Object.values(row).map(cell));
    if (!heading) {
      heading = Object.keys(rows[0] ?? {});
      table.unshift(heading);
    }
    yield Buffer.from(table.map((cells) => `${cells.join(',')}\r\n`).join(''));
  }
}

export function csvResponse(name: string, batches: AsyncIterable<ExportRow[]>): Response {
  const headers = {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="${name}.csv"`,
  };
  return new Response(ReadableStream.from(lines(batches)), { headers });
}
