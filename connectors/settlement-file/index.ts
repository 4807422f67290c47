/** Reads a processor's settlement CSV. Where a file could mean two things, it says so and does not guess. */

import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import type { SettledRow } from '../../core/processors/reconciliation.ts';
import { badFile, type Cells, readTable } from './table.ts';

export interface FileOptions {
  /** For a file that has no currency column. */
  currency?: string | undefined;
  decimal?: 'point' | 'comma' | undefined;
}

const TYPES: Record<string, SettledRow['type']> = {
  deposit: 'capture',
  capture: 'capture',
  charge: 'capture',
  payment: 'capture',
  sale: 'capture',
  return: 'refund',
  refund: 'refund',
  credit: 'refund',
};

/** The digits and marks of an amount, without its sign, spaces, apostrophes and currency. */
function digitsOf(text: string): string {
  return text
    .replace(/^[\p{L}\p{Sc}\s(+\-−–]+|[\p{L}\p{Sc}\s)\-−–]+$/gu, '')
    .replace(/[\s'’]/g, '');
}

/** What one amount shows of the file's decimal mark. "1,234" shows nothing. */
function markIn(digits: string): 'point' | 'comma' | undefined {
  const marks = digits.match(/[.,]/g) ?? [];
  const last = marks.at(-1);
  if (!last) return undefined;
  const onlyGroups = marks.length > 1 && marks.every((mark) => mark === last);
  if (marks.length === 1 && /^[1-9]\d{0,2}[.,]\d{3}$/.test(digits)) return undefined;
  return (last === '.') !== onlyGroups ? 'point' : 'comma';
}

/** Whether an amount carries the code or the sign of another currency. */
function namesOther(text: string, currency: string): boolean {
  const [code, sign] = [text.match(/[A-Z]{3}/)?.[0], text.match(/\p{Sc}/u)?.[0]];
  if (code && isoCurrency(code)) return code !== currency;
  if (!sign) return false;
  const format = new Intl.NumberFormat('en', {
    style: 'currency',
    currency,
    currencyDisplay: 'narrowSymbol',
  });
  return !format.format(0).includes(sign.normalize('NFKC'));
}

function amountOf(
  { line, amount: text, currency: code }: Cells,
  options: FileOptions,
): { amount: Money; negative: boolean } {
  const currency = isoCurrency(code || options.currency || '');
  if (!currency)
    throw badFile(
      code
        ? `Line ${line}: "${code}" is not a currency code.`
        : `Line ${line} has no currency. Add a column, or ?currency=.`,
    );
  if (namesOther(text, currency.code))
    throw badFile(`Line ${line}: "${text}" is not in ${currency.code}.`);
  const digits = digitsOf(text);
  if (!options.decimal && /[.,]/.test(digits))
    throw badFile(
      `Line ${line}: "${text}" could be read in two ways. Add ?decimal=point or ?decimal=comma.`,
    );
  const [group, mark] = options.decimal === 'comma' ? ['\\.', ','] : [',', '\\.'];
  if (
    !new RegExp(`^(\\d*|\\d{1,3}(${group}\\d{2,3})*${group}\\d{3})(${mark}\\d+)?$`).test(digits) ||
    !/\d/.test(digits)
  ) {
    throw badFile(
      `Line ${line}: "${text}" is not an amount${options.decimal ? ` with a decimal ${options.decimal}` : ''}.`,
    );
  }
  const plain = `0${digits.replace(new RegExp(group, 'g'), '').replace(',', '.')}`;
  return {
    amount: Money.parse(plain, currency, `The amount on line ${line}`),
    negative: /[-−–(]/.test(text),
  };
}

export function readSettlementFile(bytes: Buffer, given: FileOptions): SettledRow[] {
  const isTotal = ({ reference, type }: Cells): boolean =>
    /^((sub|grand ?)?totals?|sum)\b:?$/i.test(reference || type);
  const rows = readTable(bytes).filter(
    (row) => !isTotal(row) && (row.amount !== '' || row.currency !== '' || row.type !== ''),
  );
  const decimal =
    given.decimal ??
    rows.map(({ amount }) => markIn(digitsOf(amount))).find((mark) => mark !== undefined);
  return rows.map((row) => {
    const { line, reference } = row;
    if (/^\d[.,]?\d*e\+\d+$/i.test(reference)) {
      throw badFile(
        `Line ${line}: a spreadsheet has turned the reference into ${reference}. Format the column as text.`,
      );
    }
    const { amount, negative } = amountOf(row, { ...given, decimal });
    const name = row.type.toLowerCase();
    const named = Object.hasOwn(TYPES, name) ? TYPES[name] : undefined;
    // Money that went out is no capture, whatever the row calls it.
    const stated = named ?? (name ? 'other' : 'capture');
    const type = stated === 'capture' && negative ? 'refund' : stated;
    if (!reference && type !== 'other') throw badFile(`Line ${line} has no reference.`);
    return { line, reference: (type === 'capture' && row.intent) || reference, amount, type };
  });
}
