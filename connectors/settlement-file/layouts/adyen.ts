/**
 * Adyen's settlement details report:
 * https://docs.adyen.com/reporting/settlement-reconciliation/transaction-level/settlement-details-report
 */

import { Money } from '../../../core/money/money.ts';
import { type Entry, isOfPayment } from '../../../core/reconciliation/entry.ts';
import type { Row } from '../row.ts';
import { badFile } from '../text.ts';
import { type Common, type Layout, simplified, vocabulary } from './layout.ts';

const typeOf = vocabulary({
  capture: 'Settled, SettledInstallment, SettledExternallyWithInfo',
  captureReversal: 'SettledReversed, CaptureFailed',
  refund: 'Refunded, RefundedInstallment, RefundedExternallyWithInfo, PaidOut',
  refundFailure: 'RefundedReversed, RefundFailed, PaidOutReversed',
  chargeback: 'Chargeback, SecondChargeback, ChargebackExternallyWithInfo',
  chargebackReversal: 'ChargebackReversed, ChargebackReversedExternallyWithInfo',
  fee: 'Fee, MiscCosts, PaymentCost, InvoiceDeduction',
  payout: 'MerchantPayout',
  other: 'Balancetransfer, DepositCorrection, ManualCorrected, MerchantPayin, ReserveAdjustment',
});

const COSTS = ['commission', 'markup', 'schemeFees', 'interchange'] as const;
type Column =
  'modification' | 'debit' | 'grossCurrency' | 'netCredit' | 'netDebit' | (typeof COSTS)[number];

/** Gross is in the customer's currency, and net in the shop's. A row that is no payment has only a net. */
function amountsOf(row: Row<Common | Column>): Pick<Entry, 'amount' | 'settled' | 'fee'> {
  const signed = (
    credit: Common | Column,
    debit: Column,
    code: Common | Column,
  ): Money | undefined => {
    if (row.isBlank(credit) && row.isBlank(debit)) return undefined;
    const currency = row.currency(code);
    return row.amountOrZero(credit, currency).minus(row.amountOrZero(debit, currency));
  };
  const gross = signed('amount', 'debit', 'grossCurrency');
  const net = signed('netCredit', 'netDebit', 'currency');
  if (!gross || !net) return { amount: gross ?? net ?? Money.zero(row.currency('currency')) };
  if (net.isIn(gross.currency)) return { amount: gross, fee: net.minus(gross) };
  const costs = Money.sum(
    COSTS.map((column) => row.amountOrZero(column, net.currency)),
    net.currency,
  );
  return { amount: gross, settled: net.plus(costs), fee: costs.negated() };
}

export const adyen: Layout<Column> = {
  name: 'adyen',
  headings: {
    reference: ['Psp Reference'],
    modification: ['Modification Reference'],
    type: ['Type'],
    grossCurrency: ['Gross Currency'],
    amount: ['Gross Credit (GC)'],
    debit: ['Gross Debit (GC)'],
    currency: ['Net Currency', 'Gross Currency'],
    netCredit: ['Net Credit (NC)'],
    netDebit: ['Net Debit (NC)'],
    commission: ['Commission (NC)'],
    markup: ['Markup (NC)'],
    schemeFees: ['Scheme Fees (NC)'],
    interchange: ['Interchange (NC)'],
  },
  amounts: ['amount', 'debit', 'netCredit', 'netDebit', ...COSTS],
  fits: (has) => has('reference') && has('type') && has('amount') && has('debit'),
  read(row) {
    const name = row.text('type');
    const payment = row.reference('reference');
    const modification = row.reference('modification') ?? payment;
    // To Adyen it may be a stage of the first one's dispute. To us it is another.
    const isSecond = simplified(name) === 'secondchargeback';
    const type = typeOf(name) ?? 'unknown';
    if (isOfPayment(type) && row.isBlank('amount') && row.isBlank('debit'))
      throw badFile(`Line ${row.line} has no gross amount.`);
    return {
      line: row.line,
      type,
      name,
      reference: isSecond && modification ? `${modification}:2` : modification,
      payment,
      ...amountsOf(row),
      ...(simplified(name).endsWith('installment') && { isInstalment: true }),
    };
  },
};
