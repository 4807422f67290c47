import { type Currency, isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { type DecimalMark, readAmount } from './amounts.ts';
import type { TableRecord } from './table.ts';
import { badFile } from './text.ts';

export interface FileOptions {
  /** For a file that has no currency column. */
  currency?: string | undefined;
  decimal?: DecimalMark | undefined;
}

/** Where each of a layout's columns is, if the file has it. */
export type Places<Column extends string> = Partial<Record<Column, number>>;

const MAX_CELL_LENGTH = 1000;

/** A row's cells, by the names that a layout gives its columns. */
export class Row<Column extends string> {
  readonly line: number;
  private readonly cells: string[];
  private readonly places: Places<Column>;
  private readonly options: FileOptions;

  constructor({ line, cells }: TableRecord, places: Places<Column>, options: FileOptions) {
    this.line = line;
    this.cells = cells;
    this.places = places;
    this.options = options;
  }

  has(column: Column): boolean {
    return this.places[column] !== undefined;
  }

  text(column: Column): string {
    const cell = this.cells[this.places[column] ?? -1] ?? '';
    if (cell.length > MAX_CELL_LENGTH)
      throw badFile(`Line ${this.line} has a cell of over ${MAX_CELL_LENGTH} characters.`);
    // Spreadsheets guard text that looks like a number with a leading apostrophe, or as ="…".
    return cell.trim().replace(/^'|^="(.*)"$/, '$1');
  }

  reference(column: Column): string | null {
    const text = this.text(column);
    if (/^\d[.,]?\d*e\+\d+$/i.test(text))
      throw badFile(
        `Line ${this.line}: a spreadsheet has turned the reference into ${text}. Format the column as text.`,
      );
    return text || null;
  }

  currency(column: Column): Currency {
    const code = this.text(column);
    const currency = isoCurrency(code || this.options.currency || '');
    if (currency) return currency;
    throw badFile(
      code
        ? `Line ${this.line}: "${code}" is not a currency code.`
        : `Line ${this.line} has no currency. Add a column, or ?currency=.`,
    );
  }

  amount(column: Column, currency: Currency): Money {
    return readAmount(this.text(column), currency, this.options.decimal, this.line);
  }

  /** An accounting format writes nothing as a dash. */
  isBlank(column: Column): boolean {
    return /^[\p{Sc}\s\-−–]*$/u.test(this.text(column));
  }

  amountOrZero(column: Column, currency: Currency): Money {
    return this.isBlank(column) ? Money.zero(currency) : this.amount(column, currency);
  }
}
