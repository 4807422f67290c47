/** Amounts as people and spreadsheets write them. */

import { type Currency, isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { badFile } from './text.ts';

export type DecimalMark = 'point' | 'comma';

const FORMATS = {
  point: { group: ',', pattern: /^(\d*|\d{1,3}(,\d{2,3})*,\d{3})(\.\d+)?$/ },
  comma: { group: '.', pattern: /^(\d*|\d{1,3}(\.\d{2,3})*\.\d{3})(,\d+)?$/ },
};

/** The digits and marks of an amount, without its sign, spaces, apostrophes and currency. */
function digitsOf(text: string): string {
  return text
    .replace(/^[\p{L}\p{Sc}\s(+\-−–]+|[\p{L}\p{Sc}\s)\-−–]+$/gu, '')
    .replace(/[\s'’]/g, '');
}

/** What one amount shows of the file's decimal mark. "1,234" shows nothing. */
export function markIn(text: string): DecimalMark | undefined {
  const digits = digitsOf(text);
  const marks = digits.match(/[.,]/g) ?? [];
  const last = marks.at(-1);
  if (!last) return undefined;
  const onlyGroups = marks.length > 1 && marks.every((mark) => mark === last);
  if (marks.length === 1 && /^[1-9]\d{0,2}[.,]\d{3}$/.test(digits)) return undefined;
  return (last === '.') !== onlyGroups ? 'point' : 'comma';
}

/** Kept, because a formatter is slow to make. */
const ZEROS = new Map<string, string>();

function zeroIn(currency: string): string {
  const zero =
    ZEROS.get(currency) ??
    (0).toLocaleString('en', { style: 'currency', currency, currencyDisplay: 'narrowSymbol' });
  ZEROS.set(currency, zero);
  return zero;
}

/** Whether an amount carries the code or the sign of another currency. */
function namesOther(text: string, currency: string): boolean {
  const [code, sign] = [text.match(/[A-Z]{3}/)?.[0], text.match(/\p{Sc}/u)?.[0]];
  if (code && isoCurrency(code)) return code !== currency;
  return sign !== undefined && !zeroIn(currency).includes(sign.normalize('NFKC'));
}

/** With its sign. `mark` is absent if nothing in the file shows it. */
export function readAmount(
  text: string,
  currency: Currency,
  mark: DecimalMark | undefined,
  line: number,
): Money {
  const refuse = (why: string): Error => badFile(`Line ${line}: "${text}" ${why}.`);
  if (namesOther(text, currency.code)) throw refuse(`is not in ${currency.code}`);
  if (/\de[+-]\d/i.test(text))
    throw refuse('has an exponent, and may have been rounded. Format the column as a number');
  const digits = digitsOf(text);
  if (!mark && /[.,]/.test(digits))
    throw refuse('could be read in two ways. Add ?decimal=point or ?decimal=comma');
  const { group, pattern } = FORMATS[mark ?? 'point'];
  if (!pattern.test(digits) || !/\d/.test(digits))
    throw refuse(`is not an amount${mark ? ` with a decimal ${mark}` : ''}`);
  const plain = `0${digits.replaceAll(group, '').replace(',', '.')}`;
  const amount = Money.parse(plain, currency, `The amount on line ${line}`);
  return /[-−–(]/.test(text) ? amount.negated() : amount;
}
