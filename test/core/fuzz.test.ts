import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseFilter } from '../../api/vendors/oracle/parse-filter.ts';
import {
  flat,
  fromXml,
  nested,
  ownFields,
  toXml,
} from '../../connectors/dialects/freedompay/fields.ts';
import { textOf } from '../../connectors/http/reply-text.ts';
import { element, readXml, writeXml } from '../../connectors/http/xml.ts';
import { parseJson, stringifyJson } from '../../core/json.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { Refusal } from '../../core/refusal.ts';
import { readFile, sample } from '../processors/settlement-files/read.ts';

const runs = {
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Number(process.env.FUZZ_RUNS ?? 1000),
};
const holds = (inputs, check) => fc.assert(fc.property(inputs, check), runs);

const anyText = fc.string({
  unit: fc.oneof(
    fc.constantFrom('\0', '\ud800', '\r', '\n'),
    fc.string({ unit: 'binary', maxLength: 1 }),
    fc.string({ maxLength: 1 }),
  ),
});

/** Random text dies at the first character. A good input with a few edits gets deep into a parser. */
function near(samples, pieces) {
  const edit = fc.tuple(fc.nat(), fc.nat(4), fc.oneof(fc.constantFrom('', ...pieces), anyText));
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }))
    .map(([sample, edits]) =>
      edits.reduce((text, [place, cut, piece]) => {
        const at = place % (text.length + 1);
        return text.slice(0, at) + piece + text.slice(at + cut);
      }, sample),
    );
}

const USD = isoCurrency('USD');

test.for([
  [
    'a filter',
    parseFilter,
    near(
      [
        'state eq "PENDING" and not (amount gt 1.5 or notes pr)',
        'lines[type sw "a\\"b"] or x.y ne null',
      ],
      ['(', ')', '[', ']', '"', '\\', '\\u12', ' and ', ' not ', '1e999', '-', '__proto__'],
    ),
  ],
  [
    'JSON',
    parseJson,
    near(
      ['{"a":[1,2.50,-0,1e3,null],"b":{"c":"\\u00e9\\n"}}'],
      ['{', '}', '[', '"', '\\', '\\u0000', '\\ud800', '"__proto__":1,', '"a":2,', '9'.repeat(40)],
    ),
  ],
  [
    'an amount',
    (text) => Money.parse(text, USD, 'amount'),
    near(['1234.50', '0'], ['.', ',', '-', 'e', '9'.repeat(30), 'NaN', '0x']),
  ],
  [
    'a settlement file',
    (text) => readFile(text, { currency: 'USD' }),
    near(
      [
        'id,amount,currency,type\nop_1,"1,200.50",USD,capture\nop_2,(3.00),JPY,refund\n',
        'id;amount\nop_1;1.200,50\nTotal;1.200,50\n',
        ...['stripe', 'adyen', 'paypal'].map(sample),
      ],
      [',', ';', '\t', '"', '\n', '\uFEFF', '-', '.', 'e+9', '9'.repeat(30), 'constructor'],
    ),
  ],
])('%s is read, or refused with a reason', async ([, read, inputs]) => {
  const outcomes = new Set();
  const property = fc.asyncProperty(inputs, async (text) => {
    try {
      await read(text);
      outcomes.add('read');
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      outcomes.add('refused');
    }
  });
  await fc.assert(property, runs);
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
});

test('a JSON number keeps every digit', () => {
  holds(
    fc.stringMatching(/^-?(0|[1-9]\d{0,25})(\.\d{1,20})?$/),
    (digits) => stringifyJson(parseJson(`[${digits}]`)) === `[${digits}]`,
  );
});

test('damaged XML gives a tree or a reason', () => {
  const inputs = near(
    ['<?xml version="1.0"?><s:a xmlns:s="x" b="&amp;"><c><![CDATA[<]]></c><d>&#233;</d></s:a>'],
    ['<', '>', '</', '&', '&#0;', '&#x110000;', '<!--', ']]>', '<!DOCTYPE a>', '<a>'.repeat(40)],
  );
  holds(inputs, (text) => {
    const { value, error } = readXml(text);
    return Boolean(value?.name !== undefined || error);
  });
});

/** The production `Char` of XML 1.0. */
const isXmlChar = (code) =>
  [0x9, 0xa, 0xd].includes(code) ||
  (code >= 0x20 && code <= 0xd7ff) ||
  (code >= 0xe000 && code <= 0xfffd) ||
  code >= 0x10000;

test('any text comes back from XML as text', () => {
  holds(anyText, (text) => {
    const kept = [...text].map((it) => (isXmlChar(it.codePointAt(0)) ? it : '\uFFFD')).join('');
    expect(readXml(writeXml(element('note', text, { title: text }))).value).toEqual({
      name: 'note',
      attributes: { title: kept },
      text: kept,
      children: [],
    });
  });
});

test('any bytes from a merchant become text that can be written again', () => {
  const start = fc.constantFrom(
    '',
    '\xFF\xFE',
    '\xFE\xFF',
    '\xEF\xBB\xBF',
    '<?xml encoding="koi8-r"?>',
    '<?xml encoding="x"?>',
  );
  holds(fc.tuple(start, fc.uint8Array(), anyText), ([mark, bytes, charset]) =>
    textOf({
      body: Buffer.concat([Buffer.from(mark, 'latin1'), bytes]),
      headers: { 'content-type': `text/xml; charset=${charset}` },
    }).isWellFormed(),
  );
});

const formFields = fc.array(
  fc.tuple(near(['a', 'a[b]', 'a[]', 'a[0][c]'], ['[', ']', '[]', 'pg_', '1', 'ª', 'µ']), anyText),
);

test('a form loses no value, whatever its names', () => {
  holds(formFields, (pairs) => {
    const values = (list) => list.map(([, value]) => value).sort();
    expect(values(flat(nested(pairs)))).toEqual(values(pairs));
  });
});

test('any metadata makes XML that can be read', () => {
  holds(formFields, (pairs) => {
    const fields = ownFields(Object.fromEntries(pairs));
    const { value, error } = readXml(writeXml(element('request', toXml(fields))));
    expect(error).toBeUndefined();
    expect(flat(fromXml(value))).toHaveLength(flat(fields).length);
  });
});
