/** Finds the table in a file as a spreadsheet saves it: in any encoding, with any delimiter, under a title. */
import { parse } from 'csv-parse/sync';
import { invalid } from '../../core/refusal.ts';

/** By column, the headings that mean it, best first. Case, spaces and punctuation do not count. */
const HEADINGS = {
  reference: ['reference', 'transactionid', 'ref', 'sourceid', 'requestid', 'id'],
  /** Stripe's reports name a capture by its charge, and we by its payment intent. */
  intent: ['paymentintentid'],
  amount: ['gross', 'grossamount', 'amount'],
  currency: ['currency', 'currencycode'],
  type: ['type', 'transactiontype', 'reportingcategory'],
};
type Column = keyof typeof HEADINGS;

export type Cells = { line: number } & Record<Column, string>;

export function badFile(message: string): Error {
  return invalid('invalid_file', message);
}

function decode(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4);
  if (start === '504b0304' || start === 'd0cf11e0')
    throw badFile('This is a workbook. Save it as CSV.');
  const wide =
    start.startsWith('fffe') || /^(?!00)..00/.test(start)
      ? 'utf-16le'
      : /^(feff|00)/.test(start)
        ? 'utf-16be'
        : undefined;
  try {
    return new TextDecoder(wide ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Whichever code page it is, ASCII is the same in all of them, and processors' references are ASCII.
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

function columnsOf(row: string[]): Partial<Record<Column, number>> {
  const names = row.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''));
  const found = Object.entries(HEADINGS).flatMap(([column, headings]) => {
    const heading = headings.find((candidate) => names.includes(candidate));
    return heading ? [[column, names.indexOf(heading)]] : [];
  });
  return Object.fromEntries(found);
}

export function readTable(bytes: Buffer): Cells[] {
  const lines = decode(bytes)
    .replaceAll('\0', '')
    .split(/\r\n|\r|\n/);
  for (const [skipped, line] of lines.slice(0, 50).entries()) {
    for (const delimiter of [',', ';', '\t', '|']) {
      const heading = line.split(delimiter);
      const { reference, amount } = columnsOf(heading);
      if (reference !== undefined && amount !== undefined)
        return readRows(lines.slice(skipped).join('\n'), delimiter, skipped);
    }
  }
  throw badFile(
    `No heading row was found. It needs one of ${HEADINGS.reference.join(', ')}, and one of ${HEADINGS.amount.join(', ')}.`,
  );
}

function readRows(text: string, delimiter: string, skipped: number): Cells[] {
  let records: { record: string[]; info: { lines: number } }[];
  try {
    records = parse(text, {
      delimiter,
      info: true,
      relax_column_count: true,
      relax_quotes: true,
      trim: true,
    }) as never;
  } catch (error) {
    throw badFile(`The file is not valid CSV: ${(error as Error).message.slice(0, 200)}.`);
  }
  const heading = records[0]?.record ?? [];
  const columns = columnsOf(heading);
  return records
    .filter(
      ({ record }) => record.some((cell) => cell.trim() !== '') && record.join() !== heading.join(),
    )
    .map(({ record, info }) => {
      const line = info.lines + skipped;
      if (record.slice(heading.length).some((cell) => cell !== '')) {
        throw badFile(
          `Line ${line} has more cells than the heading. An amount with "${delimiter}" in it needs quotes.`,
        );
      }
      // Spreadsheets guard text that looks like a number with a leading apostrophe, or as ="…".
      const cell = (column: Column): string =>
        (record[columns[column] ?? -1] ?? '').trim().replace(/^'|^="(.*)"$/, '$1');
      return {
        line,
        reference: cell('reference'),
        intent: cell('intent'),
        amount: cell('amount'),
        currency: cell('currency'),
        type: cell('type'),
      };
    });
}
