/**
 * Stripe's itemized balance and payout reconciliation reports, with whichever columns were chosen:
 * https://docs.stripe.com/reports/report-types/balance and /reports/reporting-categories.
 */

import type { Money } from '../../../core/money/money.ts';
import { isOfPayment, unsigned } from '../../../core/reconciliation/entry.ts';
import type { Row } from '../row.ts';
import { badFile } from '../text.ts';
import { type Common, type Layout, vocabulary } from './layout.ts';
import { plainTypeOf } from './plain.ts';

const typeOf = vocabulary({
  capture: 'charge',
  captureReversal: 'partial_capture_reversal, charge_failure',
  refund: 'refund',
  refundFailure: 'refund_failure',
  chargeback: 'dispute',
  chargebackReversal: 'dispute_reversal',
  fee: 'fee, network_cost, tax',
  payout: 'payout, payout_reversal',
  other: `advance, advance_funding, anticipation_repayment, climate_order_purchase,
    climate_order_refund, connect_collection_transfer, connect_reserved_funds, contribution,
    financing_paydown, financing_paydown_reversal, financing_payout, financing_payout_reversal,
    issuing_authorization_hold, issuing_authorization_release, issuing_dispute, issuing_transaction,
    other_adjustment, platform_earning, platform_earning_refund, risk_reserved_funds, topup,
    topup_reversal, transfer, transfer_reversal, unreconciled_customer_funds`,
});

type Column = 'transaction' | 'intent' | 'charge' | 'fee' | 'paid' | 'paidCurrency';

const NAMING = ['reference', 'intent', 'charge'] as const;

function paidIn(row: Row<Common | Column>, gross: Money): Money {
  if (!row.text('paid') || !row.text('paidCurrency')) return gross;
  const currency = row.currency('paidCurrency');
  // The column describes the whole charge or dispute, of which this row may move only a part.
  if (gross.isIn(currency) || gross.isZero()) return gross;
  const paid = unsigned(row.amount('paid', currency));
  return gross.isNegative() ? paid.negated() : paid;
}

export const stripe: Layout<Column> = {
  name: 'stripe',
  headings: {
    transaction: ['balance_transaction_id'],
    reference: ['source_id'],
    intent: ['payment_intent_id'],
    charge: ['charge_id'],
    type: ['reporting_category'],
    amount: ['gross'],
    fee: ['fee'],
    currency: ['currency'],
    paid: ['customer_facing_amount'],
    paidCurrency: ['customer_facing_currency'],
  },
  amounts: ['amount', 'fee', 'paid'],
  fits: (has) => has('type') && has('amount') && (has('transaction') || NAMING.some(has)),
  warnings: {
    intent:
      'Without the column payment_intent_id, only charges that we know by their own id can match.',
    reference:
      'Without the column source_id, refunds and disputes match by amount, and cannot be booked.',
    paidCurrency:
      'Without the columns customer_facing_amount and customer_facing_currency, a converted payment cannot match.',
  },
  read(row) {
    const name = row.text('type');
    const settled = row.amount('amount', row.currency('currency'));
    const stated = typeOf(name) ?? plainTypeOf(name) ?? 'unknown';
    const type = stated === 'capture' && settled.isNegative() ? 'refund' : stated;
    if (!NAMING.some((column) => row.has(column)) && isOfPayment(type))
      throw badFile(
        `Line ${row.line} names no payment. Download the report with the columns payment_intent_id and source_id.`,
      );
    const source = row.reference('reference');
    const payment = row.reference('intent') ?? row.reference('charge');
    // We know a capture by its payment intent.
    const isOfCapture = type === 'capture' || type === 'captureReversal';
    const reference = isOfCapture ? (payment ?? source) : source;
    return {
      line: row.line,
      type,
      name,
      reference: reference ?? (payment ? null : row.reference('transaction')),
      payment,
      amount: paidIn(row, settled),
      settled,
      // Stripe writes a fee that it takes as positive.
      fee: row.amountOrZero('fee', settled.currency).negated(),
      // Under any other reference, Stripe's own event would book it a second time.
      ...(!reference && { obstacle: 'Download the report with the column source_id.' }),
    };
  },
};
