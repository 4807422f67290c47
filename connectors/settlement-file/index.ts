/** Reads a processor's settlement CSV. Where a file could mean two things, it says so and does not guess. */

import type { Entry, LayoutName } from '../../core/reconciliation/entry.ts';
import { type DecimalMark, markIn } from './amounts.ts';
import { adyen } from './layouts/adyen.ts';
import { type Layout, simplified } from './layouts/layout.ts';
import { paypal } from './layouts/paypal.ts';
import { plain } from './layouts/plain.ts';
import { stripe } from './layouts/stripe.ts';
import { type FileOptions, type Places, Row } from './row.ts';
import { countRows, findTable, recordsOf, type Table } from './table.ts';
import { type Bytes, badFile, textOf } from './text.ts';

export interface SettlementFile {
  layout: LayoutName;
  /** About how many entries there are. */
  size: number;
  warnings: string[];
  /** Reads as it goes, so a fault in a row is thrown when that row is reached. */
  entries(): AsyncGenerator<Entry>;
}

/** The plain one is last, since its headings are among the others'. */
const LAYOUTS: Layout[] = [stripe, adyen, paypal, plain];

const TOTAL = /^((sub|grand ?)?totals?|sum)\b:?$/i;

function placesIn(heading: string[], layout: Layout): Places<string> {
  const names = heading.map(simplified);
  const found = Object.entries(layout.headings).flatMap(([column, headings]) => {
    const place = headings.map((it) => names.indexOf(simplified(it))).find((at) => at >= 0);
    return place === undefined ? [] : [[column, place]];
  });
  return Object.fromEntries(found);
}

function recognize(heading: string[]): { layout: Layout; places: Places<string> } | undefined {
  return LAYOUTS.map((layout) => ({ layout, places: placesIn(heading, layout) })).find(
    ({ layout, places }) => layout.fits((column) => column in places),
  );
}

/** A sum or a note, which a person or a spreadsheet has added. */
function isAddition(row: Row<string>, cells: string[], layout: Layout): boolean {
  const type = row.text('type');
  if (TOTAL.test(row.text('reference') || type)) return true;
  if (type !== '') return false;
  // Only in the plain layout can a row do without a type.
  if (layout === plain) return row.text('amount') === '' && row.text('currency') === '';
  return row.text('currency') === '' || cells.some((cell) => TOTAL.test(cell));
}

async function* rowsOf(
  table: Table,
  layout: Layout,
  options: FileOptions,
): AsyncGenerator<Row<string>> {
  let places: Places<string> | undefined;
  for await (const record of recordsOf(table)) {
    if (!places) {
      places = placesIn(record.cells, layout);
      continue;
    }
    const row = new Row(record, places, options);
    if (!isAddition(row, record.cells, layout)) yield row;
  }
}

async function markOf(table: Table, layout: Layout): Promise<DecimalMark | undefined> {
  for await (const row of rowsOf(table, layout, {})) {
    const mark = layout.amounts.map((column) => markIn(row.text(column))).find(Boolean);
    if (mark) return mark;
  }
  return undefined;
}

/** Refuses at once what is no settlement file, or has too many rows. */
export async function openSettlementFile(
  bytes: Bytes,
  options: FileOptions,
): Promise<SettlementFile> {
  const found = await findTable(await textOf(bytes), recognize);
  if (!found) {
    const { reference, amount } = plain.headings;
    throw badFile(
      `No heading row was found. It needs one of ${reference.join(', ')}, and one of ${amount.join(', ')}; or the headings of an itemized report from Stripe, Adyen or PayPal, in English.`,
    );
  }
  const { table } = found;
  const { layout, places } = found.kind;
  return {
    layout: layout.name,
    size: await countRows(table),
    warnings: Object.entries(layout.warnings ?? {}).flatMap(([column, warning]) =>
      column in places ? [] : (warning ?? []),
    ),
    async *entries() {
      const decimal = options.decimal ?? (await markOf(table, layout));
      for await (const row of rowsOf(table, layout, { ...options, decimal })) {
        const entry = layout.read(row);
        if (entry) yield entry;
      }
    },
  };
}
