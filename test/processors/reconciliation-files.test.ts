import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { openSettlementFile } from '../../connectors/settlement-file/index.ts';
import { readFile, sample } from './settlement-files/read.ts';

const read = async (file, options = {}) =>
  (await readFile(file, options)).rows.map(
    ({ reference, type, amount }) => `${reference} ${type} ${amount.describe()}`,
  );

async function resultOf(file, chunkSize) {
  const { rows, ...rest } = await readFile(file, {}, chunkSize);
  const described = ({ type, reference, payment, amount }) =>
    `${type} ${amount.describe()} ${reference} of ${payment}`;
  return { ...rest, rows: rows.map(described) };
}

const written = (rows, delimiter = ',', end = '\n') =>
  rows.map((cells) => cells.map((cell) => `"${cell}"`).join(delimiter) + end).join('');

function without(layout, ...headings) {
  const rows = parse(sample(layout));
  return written(rows.map((cells) => cells.filter((_, at) => !headings.includes(rows[0][at]))));
}

const EXPECTED = {
  stripe: {
    rows: [
      'capture 100.00 EUR pi_a of pi_a',
      'capture 1500.00 USD pi_b of pi_b',
      'captureReversal 250.00 USD pi_b of pi_b',
      'refund 20.00 USD re_b of pi_b',
      'chargeback 45.00 USD du_c of pi_c',
    ],
    totals: [
      'captures 100.00 EUR',
      'captures 1250.00 USD',
      'refunds -20.00 USD',
      'chargebacks -45.00 USD',
      'fees -56.99 USD',
      'conversion -100.00 EUR',
      'conversion 108.12 USD',
      'payouts -1000.00 USD',
      'other risk_reserved_funds -30.00 USD',
    ],
  },
  adyen: {
    rows: [
      'capture 100.00 EUR CAPA000000000001 of PAYA000000000001',
      'capture 1000.00 USD CAPB000000000002 of PAYB000000000002',
      'capture 250.00 USD CAPB000000000002 of PAYB000000000002',
      'refund 20.00 USD REFB000000000002 of PAYB000000000002',
      'chargeback 45.00 USD DSPC000000000003 of PAYC000000000003',
    ],
    totals: [
      'captures 100.00 EUR',
      'captures 1250.00 USD',
      'refunds -20.00 USD',
      'chargebacks -45.00 USD',
      'fees -56.99 USD',
      'conversion -100.00 EUR',
      'conversion 108.12 USD',
      'payouts -1000.00 USD',
      'other DepositCorrection -30.00 USD',
    ],
  },
  paypal: {
    rows: [
      'capture 100.00 EUR CAPTA000000000001 of AUTHA000000000001',
      'capture 1250.00 USD CAPTB000000000002 of null',
      'refund 20.00 USD REFDB000000000002 of CAPTB000000000002',
      'chargeback 45.00 USD DISPC000000000003 of CAPTC000000000003',
    ],
    totals: [
      'captures 100.00 EUR',
      'captures 1250.00 USD',
      'refunds -20.00 USD',
      'chargebacks -45.00 USD',
      'fees -3.20 EUR',
      'fees -51.55 USD',
      'conversion -96.80 EUR',
      'conversion 104.66 USD',
      'payouts -1000.00 USD',
      'other Express Checkout Payment -30.00 USD',
    ],
  },
  plain: {
    rows: [
      'capture 100.00 EUR cap_a of null',
      'capture 1000.00 USD cap_b of null',
      'capture 250.00 USD cap_b of null',
      'refund 20.00 USD ref_b of cap_b',
      'chargeback 45.00 USD dsp_c of cap_c',
    ],
    totals: [
      'captures 100.00 EUR',
      'captures 1250.00 USD',
      'refunds -20.00 USD',
      'chargebacks -45.00 USD',
      'fees -2.00 USD',
      'payouts -1000.00 USD',
    ],
  },
};

describe.each(Object.keys(EXPECTED))('the layout %s', (layout) => {
  const rows = parse(sample(layout));
  const swapped = (cell) =>
    /^-?[\d,]+\.\d+$/.test(cell) ? cell.replace(/[.,]/g, (it) => (it === '.' ? ',' : '.')) : cell;
  const german = written(
    [['März "26'], [], ...rows.map((cells) => cells.map(swapped)), ['Total', '', '1,00']],
    ';',
    '\r\n',
  );

  test.each([
    ['as it is downloaded', sample(layout)],
    ['with its columns in another order', written(rows.map((cells) => cells.toReversed()))],
    ['from a German spreadsheet', Buffer.from(german, 'latin1')],
    ['in UTF-16 with tabs', Buffer.from(`\uFEFF${written(rows, '\t', '\r')}`, 'utf16le')],
    ['without trailing zeros', sample(layout).replace(/\.00\b/g, '')],
  ])('is read %s', async (_, file) => {
    expect(await resultOf(file)).toEqual({ layout, warnings: [], ...EXPECTED[layout] });
  });

  test('is read alike wherever its chunks end', async () => {
    const file = sample(layout).replaceAll('\n', '\r\n');
    expect(await readFile(file, {}, 5)).toEqual(await readFile(sample(layout)));
  });
});

describe("Stripe's optional columns", () => {
  test('the default ones name no payment, and the refusal says which to add', async () => {
    await expect(
      read(without('stripe', 'source_id', 'charge_id', 'payment_intent_id')),
    ).rejects.toThrow(
      'Line 2 names no payment. Download the report with the columns payment_intent_id and source_id.',
    );
  });

  test.each([
    [['payment_intent_id'], 'capture 100.00 EUR ch_a of ch_a', 'refund 20.00 USD re_b of ch_b'],
    [
      ['payment_intent_id', 'charge_id'],
      'capture 100.00 EUR ch_a of null',
      'refund 20.00 USD re_b of null',
    ],
    [['source_id'], 'capture 100.00 EUR pi_a of pi_a', 'refund 20.00 USD null of pi_b'],
    [
      ['customer_facing_currency'],
      'capture 108.12 USD pi_a of pi_a',
      'refund 20.00 USD re_b of pi_b',
    ],
  ])('a report without %j is read, with a warning', async (headings, capture, refund) => {
    const { rows, warnings } = await resultOf(without('stripe', ...headings));
    expect([rows[0], rows[3]]).toEqual([capture, refund]);
    expect(warnings).toEqual([expect.stringContaining(headings[0])]);
  });

  test("a dispute's fee on a row of its own is no chargeback", async () => {
    const file = 'source_id,reporting_category,gross,fee,currency\ndu_1,dispute,0.00,15.00,usd';
    expect(await readFile(file)).toMatchObject({
      rows: [],
      totals: expect.arrayContaining(['fees -15.00 USD']),
    });
  });
});

test("PayPal's rows that moved no money are left out without the column Balance Impact too", async () => {
  expect(await resultOf(without('paypal', 'Balance Impact'))).toMatchObject(EXPECTED.paypal);
});

test("Adyen's net amount does not stand in for a payment's gross", async () => {
  await expect(read(sample('adyen').replace('100.00', ''))).rejects.toThrow(
    'Line 2 has no gross amount.',
  );
});

test("Adyen's second chargeback is another dispute, also under the first one's reference", async () => {
  const { rows } = await resultOf(sample('adyen').replace('Chargeback', 'SecondChargeback'));
  expect(rows.at(-1)).toBe('chargeback 45.00 USD DSPC000000000003:2 of PAYC000000000003');
});

test.each([
  ['stripe', 'payout'],
  ['adyen', 'MerchantPayout'],
  ['paypal', 'General Withdrawal'],
  ['plain', 'payout'],
])('%s: a type that we do not know is kept, under its name', async (layout, known) => {
  const { rows, totals } = await readFile(sample(layout).replace(known, 'Novelty'));
  expect(rows.at(-1)).toMatchObject({ type: 'unknown', name: 'Novelty' });
  expect(totals.at(-1)).toBe('unknown Novelty -1000.00 USD');
});

describe('the size of a file', () => {
  const open = (text) => openSettlementFile(() => [Buffer.from(text)], {});

  test('is 500,000 rows at most, whatever lines they take', async () => {
    const most = `id,amount,note\n${'a,1,"2\n""3""\n4"\n,,\nb,1,5" nail\n'.repeat(250_000)}`;
    expect((await open(most)).size).toBe(500_000);
    await expect(open(`${most}c,1`)).rejects.toMatchObject({ code: 'too_many_rows' });
  });

  test('does not make one row of all that follows an open quote', async () => {
    await expect(open(`id,amount\n"${'a,1\n'.repeat(300_000)}`)).rejects.toThrow('quote left open');
  });
});

describe('a plain file', () => {
  const plain = 'reference,type,amount,currency\na1,deposit,1234.50,EUR\nb2,return,7.00,EUR\n';

  test.each([
    ['with a byte-order mark and CRLF', `\uFEFF${plain.replaceAll('\n', '\r\n')}`],
    ['in UTF-16 with tabs', Buffer.from(`\uFEFF${plain.replaceAll(',', '\t')}`, 'utf16le')],
    ['in UTF-16 without a mark', Buffer.from(plain, 'utf16le').swap16()],
    [
      'from a German Excel',
      Buffer.from(
        'sep=;\nAbrechnung März;;;\n;;;\nReference;Type;Amount;Currency\na1;Deposit;1.234,50;eur\nb2;Return;-7;EUR\n;;;\nTotal;;1.227,50;\n',
        'latin1',
      ),
    ],
    [
      'with other headings, and signs for types',
      'Currency,Fee,Gross,Transaction ID\nEUR,1,"€1,234.50",="a1"\nEUR,0,(7.00),\'b2\n',
    ],
    [
      'in UTF-8 with a stray byte',
      Buffer.concat([
        Buffer.from('id,amount,currency,note\na1,€1234.50,EUR,\nb2,-€7,EUR,'),
        Buffer.of(0xe9, 10),
      ]),
    ],
    [
      'with spaces between the thousands',
      'id;amount;currency\na1;1\u202F234,5 €;EUR\nb2;7,00-;EUR',
    ],
  ])('%s gives the same rows', async (_, file) => {
    expect(await read(file)).toEqual(['a1 capture 1234.50 EUR', 'b2 refund 7.00 EUR']);
  });

  test.each([
    ['id;amount;currency\na;1,234;KWD', 'Line 2: "1,234" could be read in two ways'],
    ['id,amount,currency\na,12,50,EUR', 'Line 2 has more cells'],
    ['id,amount,currency\na,#DIV/0!,EUR', 'Line 2: "#DIV/0!" is not an amount'],
    ['id,amount,currency\na,€1,USD', 'Line 2: "€1" is not in USD'],
    ['id,amount,currency\na,1.23E+05,EUR', 'may have been rounded'],
    ['id,amount,currency\n,1,EUR', 'Line 2 has no reference'],
    [
      'Title\nid;amount;currency\na;1.50;EUR\nb;2,50;EUR',
      'Line 4: "2,50" is not an amount with a decimal point',
    ],
    ['id,amount,currency\n1.23E+15,1,EUR', 'Format the column as text'],
    ['id,amount,currency\na,1.005,EUR\nb,1.5,EUR', 'line 2 has too many decimals'],
    ['id,amount\na,1', 'Line 2 has no currency'],
    ['when,how much\na,1', 'No heading row'],
    ['id,amount\n"a,1', 'not valid CSV'],
    ['id,amount,currency\nx,1,EUR\n'.replace('x', 'x'.repeat(1001)), 'a cell of over 1000'],
    ['PK\x03\x04', 'Save it as CSV'],
  ])('file %# is refused', async (file, cause) => {
    await expect(read(file)).rejects.toThrow(cause);
  });

  test('takes from the request what it does not say itself', async () => {
    expect(await read('id;amount\na;1,234', { decimal: 'comma', currency: 'KWD' })).toEqual([
      'a capture 1.234 KWD',
    ]);
  });
});

test('a capture goes by its payment intent, and a negative one is no capture', async () => {
  const file =
    'source_id,payment_intent_id,reporting_category,gross,currency\nch_1,pi_1,charge,5,usd\nre_1,pi_1,refund,-2,usd\nch_2,,charge,-3,usd';
  expect(await read(file)).toEqual([
    'pi_1 capture 5.00 USD',
    're_1 refund 2.00 USD',
    'ch_2 refund 3.00 USD',
  ]);
});
