import { describe, expect, test } from 'vitest';
import { readSettlementFile } from '../../connectors/settlement-file/index.ts';
import { client, succeeded } from '../support/client.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const read = (file, options = {}) =>
  readSettlementFile(Buffer.from(file), options).map(
    ({ reference, type, amount }) => `${reference} ${type} ${amount.describe()}`,
  );

describe('a settlement file', () => {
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
      'with spaces between the thousands',
      'id;amount;currency\na1;1\u202F234,5 €;EUR\nb2;7,00-;EUR',
    ],
  ])('%s gives the same rows', (_, file) => {
    expect(read(file)).toEqual(['a1 capture 1234.50 EUR', 'b2 refund 7.00 EUR']);
  });

  test.each([
    ['id;amount;currency\na;1,234;KWD', 'Line 2: "1,234" could be read in two ways'],
    ['id,amount,currency\na,12,50,EUR', 'Line 2 has more cells'],
    ['id,amount,currency\na,#DIV/0!,EUR', 'Line 2: "#DIV/0!" is not an amount'],
    ['id,amount,currency\na,€1,USD', 'Line 2: "€1" is not in USD'],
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
    ['PK\x03\x04', 'Save it as CSV'],
  ])('%j is refused: %s', (file, cause) => {
    expect(() => read(file)).toThrow(cause);
  });

  test('takes from the request what it does not say itself', () => {
    expect(read('id;amount\na;1,234', { decimal: 'comma', currency: 'KWD' })).toEqual([
      'a capture 1.234 KWD',
    ]);
  });
});

test('an upload shows what is matched, different, missing and extra', async () => {
  const shop = await stack.shop();
  const orders = [];
  for (const total of ['10', '20', '30']) orders.push((await shop.paidOrder(total)).orderId);
  await shop.refund(orders[0], '4');
  const upload = (file) =>
    succeeded(
      shop.post(
        `/v1/processors/${shop.processorId}/reconciliations?from=2020-01-01&to=2099-01-01`,
        file,
      ),
    );
  const { text } = await client(stack.sandboxUrl).get(
    `/processor/settlement.csv?processorId=${shop.processorId}`,
  );
  expect(await upload(text)).toMatchObject({
    matched: { length: 4 },
    different: [],
    missing: [],
    extra: [],
  });
  const [heading, ten, twenty, , refund] = text.split('\n');
  expect(
    await upload(
      [heading, ten, ten, twenty.replace('20.00', '21.00'), refund, 'fee_1,fee,0.30,USD'].join(
        '\n',
      ),
    ),
  ).toMatchObject({
    matched: [{ line: 2 }, { line: 5, theirs: 'refund 4.00 USD' }],
    different: [
      { line: 4, orderId: orders[1], theirs: 'capture 21.00 USD', ours: 'capture 20.00 USD' },
    ],
    missing: [{ orderId: orders[2] }],
    extra: [{ line: 3 }, { line: 6 }],
  });
  expect((await shop.read('/v1/reconciliations')).data[0]).toMatchObject({
    matched: 2,
    different: 1,
    missing: 1,
    extra: 2,
  });
});

test('a capture goes by its payment intent, and a negative one is no capture', () => {
  const file =
    'source_id,payment_intent_id,reporting_category,gross,currency\nch_1,pi_1,charge,5,usd\nre_1,pi_1,refund,-2,usd\nch_2,,charge,-3,usd';
  expect(read(file)).toEqual([
    'pi_1 capture 5.00 USD',
    're_1 refund 2.00 USD',
    'ch_2 refund 3.00 USD',
  ]);
});

test.each(['', '?from=2026-02-02&to=2026-02-01'])(
  'a file with no period (%s) is not called clean',
  async (query) => {
    const shop = await stack.shop();
    const { status, body } = await shop.post(
      `/v1/processors/${shop.processorId}/reconciliations${query}`,
      'id,amount',
    );
    expect([status, body.field]).toEqual([400, 'from']);
  },
);
