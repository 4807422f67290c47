/** Finds the table in a file's text: with any delimiter, and under a title. */

import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { Refusal } from '../../core/refusal.ts';
import { badFile, type Text } from './text.ts';

export const MAX_ROWS = 500_000;
const MAX_ROW_LENGTH = 1024 * 1024;
const MAX_TITLE_LINES = 50;

export interface Table {
  text: Text;
  delimiter: string;
  /** The lines above the heading, and their length. */
  title: { lines: number; length: number };
}

export interface TableRecord {
  line: number;
  cells: string[];
}

async function firstLines(text: Text): Promise<string[]> {
  let start = '';
  for await (const chunk of text()) {
    start += chunk;
    if (start.length > MAX_ROW_LENGTH) break;
  }
  return start.split('\n', MAX_TITLE_LINES);
}

/** The table starts at the first line that `recognize` takes for a heading. */
export async function findTable<Kind>(
  text: Text,
  recognize: (heading: string[]) => Kind | undefined,
): Promise<{ table: Table; kind: Kind } | undefined> {
  const title = { lines: 0, length: 0 };
  for (const line of await firstLines(text)) {
    for (const delimiter of [',', ';', '\t', '|']) {
      const kind = recognize(line.split(delimiter));
      if (kind) return { table: { text, delimiter, title }, kind };
    }
    title.lines += 1;
    title.length += line.length + 1;
  }
  return undefined;
}

async function* belowTitle({ text, title }: Table): AsyncGenerator<string> {
  let toSkip = title.length;
  for await (const chunk of text()) {
    if (chunk.length > toSkip) yield chunk.slice(toSkip);
    toSkip = Math.max(0, toSkip - chunk.length);
  }
}

/**
 * Counts the rows under the heading that hold a digit, and refuses too many or too long a one. It is
 * much faster than parsing, so that a caller is refused while still waiting for the answer.
 */
export async function countRows(table: Table): Promise<number> {
  let [rows, length] = [0, 0];
  let [isHeading, isQuoted, mayQuote, hasDigit] = [true, false, true, false];
  function endRow(): void {
    if (hasDigit && !isHeading) rows += 1;
    [length, isHeading, hasDigit] = [0, false, false];
  }
  function check(): void {
    if (length > MAX_ROW_LENGTH)
      throw badFile(`Row ${rows + 1} has over ${MAX_ROW_LENGTH} characters. Is a quote left open?`);
    if (rows > MAX_ROWS) {
      const message = `The file has over ${MAX_ROWS} rows. Send it in shorter periods.`;
      throw new Refusal('tooLarge', 'too_many_rows', message);
    }
  }
  for await (const chunk of belowTitle(table)) {
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk.charAt(at);
      length += 1;
      if (character >= '0' && character <= '9') hasDigit = true;
      // A quote counts at the start of a cell, or straight after another.
      if (character === '"' && (isQuoted || mayQuote)) [isQuoted, mayQuote] = [!isQuoted, true];
      else if (character !== ' ') mayQuote = character === table.delimiter || character === '\n';
      if (character === '\n' && !isQuoted) endRow();
    }
    check();
  }
  endRow();
  check();
  return rows;
}

/** The heading comes first. Empty rows, and the heading where it is repeated, are left out. */
export async function* recordsOf(table: Table): AsyncGenerator<TableRecord> {
  const { delimiter, title } = table;
  const parser = parse({
    delimiter,
    info: true,
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    max_record_size: 4 * MAX_ROW_LENGTH,
  });
  // A failure to read reaches the loop below, by way of the parser.
  pipeline(belowTitle(table), parser, () => {});
  let heading: string[] | undefined;
  try {
    for await (const { record, info } of parser) {
      const [cells, line]: [string[], number] = [record, info.lines + title.lines];
      if (cells.every((cell) => cell.trim() === '')) continue;
      if (heading?.every((name, at) => name === cells[at])) continue;
      heading ??= cells;
      if (cells.slice(heading.length).some((cell) => cell !== ''))
        throw badFile(
          `Line ${line} has more cells than the heading. An amount with "${delimiter}" in it needs quotes.`,
        );
      yield { line, cells };
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw badFile(`The file is not valid CSV: ${error.message.slice(0, 200)}.`);
  }
}
