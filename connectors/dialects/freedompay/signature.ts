import { randomBytes } from 'node:crypto';
import { hashOf, isSameHex, MASK } from '../signing.ts';
import { type Fields, isIndex, valueIn } from './fields.ts';

export function scriptOf(url: string): string {
  return new URL(url).pathname.split('/').pop() ?? '';
}

/** The vendor's code sorts by this key, in which `pg_sig` uses up a position too. */
function keyed(fields: Fields, parent: string, namesIndexes: boolean): [string, string][] {
  return fields.flatMap(([name, value], index): [string, string][] => {
    if (name === 'pg_sig' && parent === '') return [];
    const own = parent !== '' && isIndex(name) && !namesIndexes ? '' : name;
    const key = parent + own + String(index + 1).padStart(3, '0');
    return typeof value === 'string' ? [[key, value]] : keyed(value, key, namesIndexes);
  });
}

export function signedText(
  script: string,
  fields: Fields,
  secret: string = MASK,
  namesIndexes = false,
): string {
  const sorted = keyed(fields, '', namesIndexes).toSorted(([a], [b]) =>
    Buffer.compare(Buffer.from(a), Buffer.from(b)),
  );
  return [script, ...sorted.map(([, value]) => value), secret].join(';');
}

export function salted(fields: Fields): Fields {
  return [...fields, ['pg_salt', randomBytes(8).toString('hex')]];
}

/** `before` is signed and not added: the query that the URL has already. */
export function signed(
  script: string,
  fields: Fields,
  secret: string,
  before: Fields = [],
): Fields {
  return [...fields, ['pg_sig', hashOf('md5', signedText(script, [...before, ...fields], secret))]];
}

/** As the vendor's prose has it, which puts `p1` before `p10` where its code does not. */
function alphabetical(fields: Fields): string[] {
  return fields
    .toSorted(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)))
    .flatMap(([, value]) => (typeof value === 'string' ? value : alphabetical(value)));
}

const WINDOWS_1251 = new TextDecoder('windows-1251').decode(
  Uint8Array.from({ length: 256 }, (_, byte) => byte),
);

/** A script hashes the bytes of its own encoding, and the two vendors' code orders a long list differently. */
export function isSigned(script: string, fields: Fields, secret: string): boolean {
  const texts = [
    ...[false, true].map((namesIndexes) => signedText(script, fields, secret, namesIndexes)),
    [script, ...alphabetical(fields.filter(([name]) => name !== 'pg_sig')), secret].join(';'),
  ];
  const legacy = texts
    .map((text) => [...text].map((character) => WINDOWS_1251.indexOf(character)))
    .filter((bytes) => !bytes.includes(-1))
    .map((bytes) => Buffer.from(bytes));
  return [...texts, ...legacy].some((text) =>
    isSameHex(hashOf('md5', text), valueIn(fields, 'pg_sig') ?? ''),
  );
}
