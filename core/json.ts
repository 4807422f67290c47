import { LosslessNumber, parse, stringify } from 'lossless-json';
import type { Money } from './money/money.ts';
import { invalid } from './refusal.ts';

const MAX_DEPTH = 32;

/**
 * Reads JSON from outside. Small whole numbers become numbers; any other stays a `LosslessNumber`
 * holding its digits, so that no amount passes through a float.
 */
export function parseJson(source: string): unknown {
  const text = source.replace(/^\uFEFF/, '');
  checkDepth(text);
  let value: unknown;
  try {
    value = parse(text, null, (digits) =>
      /^(0|-?[1-9]\d{0,14})$/.test(digits) ? Number(digits) : new LosslessNumber(digits),
    );
  } catch (error) {
    throw invalid('invalid_json', `The body is not valid JSON: ${(error as Error).message}.`);
  }
  checkText(value);
  return value;
}

/** Writes a `LosslessNumber` as a bare JSON number. */
export function stringifyJson(value: unknown): string {
  return stringify(value) ?? 'null';
}

/** For a format that wants a bare number. It is written from the digits, never by way of a float. */
export function jsonNumber(amount: Money): LosslessNumber {
  return new LosslessNumber(amount.toString());
}

/** Counted on the text, because the parser recurses and would overflow the stack first. */
function checkDepth(text: string): void {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === '\\' ? 1 : 0;
    else if (character === '}' || character === ']') depth--;
    else if ((character === '{' || character === '[') && ++depth > MAX_DEPTH) {
      throw invalid('body_too_deep', `The body is nested deeper than ${MAX_DEPTH} levels.`);
    }
  }
}

/** Refuses, anywhere in a value, the two things that Postgres cannot store as text. */
export function checkText(value: unknown, path: readonly PropertyKey[] = []): void {
  if (typeof value === 'string') {
    if (value === storable(value)) return;
    const field = storable(fieldName(path));
    const fault = value.includes('\0') ? 'a NUL character' : 'half of a surrogate pair';
    throw invalid('invalid_text', `${field || 'The body'} contains ${fault}.`, field || undefined);
  }
  if (typeof value !== 'object' || value === null || value instanceof LosslessNumber) return;
  for (const [key, member] of Object.entries(value)) {
    const memberPath = [...path, Array.isArray(value) ? Number(key) : key];
    checkText(key, memberPath);
    checkText(member, memberPath);
  }
}

/** For text that we record but cannot refuse, such as a merchant's reply. */
export function storable(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\uFFFD');
}

/** `['tenders', 1, 'amount']` as `tenders[1].amount`. */
export function fieldName(path: readonly PropertyKey[]): string {
  return path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
    .join('')
    .replace(/^\./, '');
}
