import { expect, test } from 'vitest';
import { capsOn, judge } from '../../core/concessions/caps.ts';
import { Money } from '../../core/money/money.ts';

const CURRENCIES = { USD: 2, EUR: 2, stars: 0 };
const currency = (code) => ({ code, digits: CURRENCIES[code] });
const amounts = (text) =>
  text
    .split(' + ')
    .map((it) => Money.parse(it.split(' ')[0], currency(it.split(' ')[1]), 'amount'));
const rates = [{ source: currency('USD'), target: currency('stars'), value: '100' }];
const old = (kind, amount, code = 'USD') => ({ kind, amount, currency: code });
const covering = (...terms) => ({ ...old(...terms), covers: ['appeasement'] });

/** For an appeasement with no order, and nothing given before. */
function verdictOn(policies, asked, customerId = 'c') {
  const proposal = {
    kind: 'appeasement',
    typeId: 'gift',
    givenBy: 'a',
    customerId,
    amounts: amounts(asked),
  };
  const caps = capsOn(proposal, policies, { paying: null, rates, now: new Date() });
  try {
    return judge(
      proposal,
      false,
      policies,
      caps.map((cap) => ({ cap, left: cap.most })),
    );
  } catch (error) {
    return error.message;
  }
}

const over = (asked, left) => `${asked} is over the limit per appeasement, which leaves ${left}.`;

test.for([
  [
    'points count at their rate',
    [covering('perAppeasement', '50')],
    '30 USD + 2001 stars',
    over('50.01 USD', '50.00 USD'),
  ],
  [
    'money counts against a limit in points',
    [covering('perAppeasement', '500', 'stars')],
    '5.01 USD',
    over('501 stars', '500 stars'),
  ],
  [
    'points with a limit of their own are left to it',
    [covering('perAppeasement', '50'), covering('perAppeasement', '9000', 'stars')],
    '50 USD + 9000 stars',
    'allowed',
  ],
  [
    'a currency with no rate needs approval',
    [covering('perAppeasement', '50')],
    '1 EUR',
    'needsApproval',
  ],
  [
    'so does one that only another kind names',
    [covering('perAppeasement', '50'), covering('perAgentPerDay', '500', 'EUR')],
    '400 EUR',
    'needsApproval',
  ],
  [
    'a share of no order needs approval',
    [{ kind: 'percentOfOrder', percent: '10', covers: ['appeasement'] }],
    '1 USD',
    'needsApproval',
  ],
  ['but not in the old shape', [{ kind: 'percentOfOrder', percent: '10' }], '1 USD', 'allowed'],
  [
    'which converts nothing',
    [old('perAppeasement', '50'), old('perAgentPerDay', '9000', 'stars')],
    '50 USD + 9000 stars',
    'allowed',
  ],
  [
    'a limit refuses before a threshold holds',
    [covering('approvalAbove', '1'), covering('perAppeasement', '2')],
    '3 USD',
    over('3.00 USD', '2.00 USD'),
  ],
])('%s', ([, policies, asked, verdict]) => {
  expect(verdictOn(policies, asked)).toBe(verdict);
});

test('a limit per customer needs approval where there is none', () => {
  const verdicts = [covering, old].map((shape) =>
    verdictOn([shape('perCustomer', '50')], '1 USD', null),
  );
  expect(verdicts).toEqual(['needsApproval', 'allowed']);
});
