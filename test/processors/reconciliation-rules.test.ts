import { expect, test } from 'vitest';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { Books } from '../../core/reconciliation/books.ts';
import { compare } from '../../core/reconciliation/compare.ts';
import { findingOf } from '../../core/reconciliation/report.ts';

const money = (text) =>
  Money.parse(text.replace('€', ''), isoCurrency(text.includes('€') ? 'EUR' : 'USD'), 'amount');

/** Records are "type reference amount state", on one payment `p`. Rows are "type reference amount payment". */
function findings(records, rows, details = {}) {
  const books = new Books(
    ['authorization p 100', ...records].map((text, at) => {
      const [type, reference, amount, state = 'approved'] = text.split(' ');
      return {
        id: `op${at}`,
        type,
        reference,
        amount: money(amount),
        state,
        orderId: 'o',
        tenderId: 't',
      };
    }),
  );
  const read = rows.map((text, at) => {
    const [type, own, amount, payment = null] = text.split(' ');
    const reference = own === '-' ? null : own;
    return {
      line: at + 1,
      type,
      name: type,
      reference,
      payment,
      amount: money(amount),
      ...details,
    };
  });
  return compare(read, books)
    .map((comparison) => findingOf(comparison, books))
    .sort((a, b) => a.position - b.position)
    .map(({ kind, lines, operationId, booking, note }) =>
      [kind, lines.join('+'), operationId, booking, note].filter(Boolean).join(' '),
    );
}

test.each(
  [
    ['a row names our id', ['capture c 100'], ['capture op1 100'], ['matched 1 op1']],
    ['a row names only the payment', ['capture c 100'], ['capture p 100 p'], ['matched 1 op1']],
    [
      'a capture settles under a new reference',
      ['capture c 100'],
      ['capture x 100 p'],
      ['matched 1 op1'],
    ],
    [
      'two captures share a reference',
      ['capture p 60', 'capture p 40'],
      ['capture p 40 p', 'capture p 60 p'],
      ['matched 1 op2', 'matched 2 op1'],
    ],
    ['a refund spans rows', ['refund r 30'], ['refund r 10', 'refund r 20'], ['matched 1+2 op1']],
    [
      'a partial capture frees the rest',
      ['capture p 60'],
      ['capture p 100 p', 'captureReversal p 40 p'],
      ['matched 1+2 op1'],
    ],
    [
      'a capture fails later',
      ['capture p 100'],
      ['capture p 100 p', 'captureReversal p 100 p'],
      ['matched 1 op1', 'different 2 op1 The processor took this back from a capture.'],
    ],
    [
      'a row that differs comes before the right one',
      ['refund r 30'],
      ['refund r 31', 'refund r 30'],
      ['extra 1 Another row has this reference.', 'matched 2 op1'],
    ],
    [
      'a capture is in the file twice',
      ['capture p 100'],
      ['capture p 100 p', 'capture p 100 p'],
      ['matched 1 op1', 'extra 2 We have a capture of this payment already.'],
    ],
    [
      'a capture is in the currency of the balance',
      ['capture p 100'],
      ['capture p €92 p'],
      ['different 1 op1 The amounts differ.'],
    ],
    [
      'a refund is called a capture',
      ['refund r 30'],
      ['capture r 30'],
      ['different 1 op1 The file and our books give it different types.'],
    ],
    [
      "someone else's refund is as large as ours",
      ['refund r 30'],
      ['refund x 30 p'],
      ['extra 1 possible'],
    ],
    [
      "someone else's refund fails, and is as large as ours",
      ['refund r 30'],
      ['refundFailure x 30 p'],
      ['extra 1 possible Book the refund that it undoes first.'],
    ],
    [
      'a refund has no reference',
      ['refund r 30'],
      ['refund - 30 p', 'refund - 30 p'],
      ['matched 1 op1', 'extra 2 possible'],
    ],
    [
      "a refund has the capture's reference",
      ['capture c 100', 'refund r 30'],
      ['capture c 100', 'refund c 30'],
      ['matched 1 op1', 'matched 2 op2'],
    ],
    [
      'a refund stands, and an earlier one bounced',
      ['refund r 30 declined', 'refund s 30'],
      ['refund - 30 p'],
      ['matched 1 op2'],
    ],
    [
      'a refund is in the currency of the balance',
      [],
      ['refund x €30 p'],
      ['extra 1 The customer paid in USD.'],
    ],
    [
      "a refund is another system's",
      [],
      ['refund x 30 q'],
      ['extra 1 It names no payment of ours.'],
    ],
    [
      'an event has told of a chargeback',
      ['dispute d 100 lost'],
      ['chargeback d 100 p'],
      ['matched 1'],
    ],
    [
      'an inquiry has become a chargeback',
      ['dispute d 100 inquiry'],
      ['chargeback d 100 p'],
      ['different 1 possible'],
    ],
    [
      'a dispute is won',
      ['dispute d 100 open'],
      ['chargeback d 100 p', 'chargebackReversal d 100 p'],
      ['matched 1', 'different 2 possible'],
    ],
    [
      'a second chargeback follows one that was won',
      ['dispute d 100 won'],
      ['chargeback e 100 p'],
      ['extra 1 possible'],
    ],
    [
      "another system's dispute is won, and is as large as one of ours",
      ['dispute d 50 open'],
      ['chargeback e 50 p', 'chargebackReversal e 50 p'],
      ['extra 1 possible', 'extra 2 possible Book the chargeback that it undoes first.'],
    ],
  ].map(([name, records, rows, expected]) => ({ name, records, rows, expected })),
)('$name', ({ records, rows, expected }) => {
  const captured = rows[0].startsWith('chargeback') ? ['capture c 100'] : [];
  expect(findings([...records, ...captured], rows)).toEqual(expected);
});

test('some of the instalments are one finding, which cannot be booked', () => {
  expect(
    findings(['capture c 90'], ['capture c 30 p', 'capture c 30 p'], { isInstalment: true }),
  ).toEqual(['different 1+2 op1 These are instalments. Other files may hold the rest.']);
});

test('a row cannot be booked if its layout says what it lacks', () => {
  expect(findings([], ['refund - 30 p'], { obstacle: 'Add a column.' })).toEqual([
    'extra 1 Add a column.',
  ]);
});
