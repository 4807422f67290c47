import { type Currency, isPoints } from './currency.ts';
import type { Money } from './money.ts';

export const NUMBER_FORMATS = [
  '#,###.##',
  '#.###,##',
  '#,##,###.##',
  "#'###.##",
  '# ###,##',
] as const;

/** How a price is written. The pricing routes send these fields under the same names. */
export interface PriceFormat {
  currencyNumberFormat: (typeof NUMBER_FORMATS)[number];
  symbol: string;
  decimalPlaces: number;
  currencySymbolBeforePrice: boolean;
  useCurrencySymbolSpace: boolean;
}

const NO_BREAK_SPACE = '\u00A0';

/** How the country's main language writes the currency. */
export function defaultFormat({ code, digits }: Currency, country: string): PriceFormat {
  const { language } = new Intl.Locale(`und-${country}`).maximize();
  const options = {
    style: 'currency',
    currency: code,
    minimumFractionDigits: 2,
    numberingSystem: 'latn',
  } as const;
  const parts = new Intl.NumberFormat([`${language}-${country}`, 'en'], options).formatToParts(
    10_000_000,
  );
  const text = (type: string): string => parts.find((part) => part.type === type)?.value ?? '';
  const at = (type: string): number => parts.findIndex((part) => part.type === type);
  const inLakhs = parts.filter(({ type }) => type === 'integer')[1]?.value.length === 2;
  const group = text('group').replace(/\s/, ' ').replace('’', "'");
  const pattern = `#${inLakhs ? `${group}##` : ''}${group}###${text('decimal')}##`;
  return {
    currencyNumberFormat: NUMBER_FORMATS.find((known) => known === pattern) ?? '#,###.##',
    symbol: text('currency'),
    decimalPlaces: digits,
    currencySymbolBeforePrice: at('currency') < at('integer'),
    useCurrencySymbolSpace: parts.some(({ type, value }) => type === 'literal' && /\s/.test(value)),
  };
}

/** Fewer `decimalPlaces` drop only zeros: what is shown is what is charged. */
export function formatPrice(amount: Money, format: PriceFormat): string {
  const { currencyNumberFormat: pattern, symbol, decimalPlaces } = format;
  const [whole = '', digits = ''] = amount.toString().replace('-', '').split('.');
  const fraction = /[1-9]/.test(digits.slice(decimalPlaces))
    ? digits
    : digits.slice(0, decimalPlaces).padEnd(decimalPlaces, '0');
  const boundaries = pattern === '#,##,###.##' ? /\B(?=(\d{2})*\d{3}$)/g : /\B(?=(\d{3})+$)/g;
  const grouped = whole.replace(boundaries, pattern.charAt(1).replace(' ', NO_BREAK_SPACE));
  const number = fraction ? `${grouped}${pattern.at(-3)}${fraction}` : grouped;
  const parts = format.currencySymbolBeforePrice ? [symbol, number] : [number, symbol];
  return (
    (amount.isNegative() ? '−' : '') +
    parts.join(format.useCurrencySymbolSpace ? NO_BREAK_SPACE : '')
  );
}

/** For a page. `format` is the shopper's own, where one is known for this currency. */
export function shown(amount: Money, format?: PriceFormat | null): string {
  const { currency } = amount;
  if (!isPoints(currency)) return formatPrice(amount, format ?? defaultFormat(currency, 'US'));
  return formatPrice(amount, {
    currencyNumberFormat: '#,###.##',
    symbol: currency.code,
    decimalPlaces: currency.digits,
    currencySymbolBeforePrice: false,
    useCurrencySymbolSpace: true,
  });
}
