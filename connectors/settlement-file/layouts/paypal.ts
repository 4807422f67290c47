/**
 * PayPal's activity download, in English. Its types are the descriptions of the transaction event
 * codes: https://developer.paypal.com/reports/reference/t-codes
 */

import type { EntryType } from '../../../core/reconciliation/entry.ts';
import { type Layout, simplified, vocabulary } from './layout.ts';
import { plainTypeOf } from './plain.ts';

const typeOf = vocabulary<EntryType | 'memo'>({
  capture: `General Payment, Express Checkout Payment, Website Payment, Mobile Payment,
    Subscription Payment, PreApproved Payment Bill User Payment, Direct Credit Card Payment,
    Virtual Terminal Payment, eBay Auction Payment, Donation Payment`,
  refund: 'Payment Refund, Mass Pay Payment',
  chargeback: 'Chargeback, Payment Reversal',
  chargebackReversal: 'Chargeback Reversal, Chargeback Cancellation, Reimbursement of Chargeback',
  fee: 'Chargeback Fee, Dispute Fee, Partner Fee, Payment Fee, Fee Reversal, Fee Refund',
  payout: 'General Withdrawal, User Initiated Withdrawal, Auto-sweep',
  conversion: `General Currency Conversion, User Initiated Currency Conversion,
    Conversion to Cover Negative Balance`,
  other: `Bank Deposit to PP Account, General Credit Card Deposit, General Credit Card Withdrawal,
    Reserve Hold, Reserve Release, Payment Hold, Payment Release, General Hold, General Hold Release,
    Payment Review Hold, Payment Review Release, Account Hold for Open Authorization,
    Reversal of General Account Hold, Hold on Available Balance,
    Hold on Balance for Dispute Investigation, Cancellation of Hold for Dispute Resolution`,
  memo: `General Authorization, Reauthorization, Void of Authorization, Order, Shopping Cart Item,
    Invoice Sent, Invoice Received, Invoice Item, Request Sent, Request Received`,
});

const UNPAID = new Set(['pending', 'denied', 'canceled', 'cancelled', 'failed', 'expired']);

type Column = 'payment' | 'fee' | 'status' | 'impact' | 'zone';

export const paypal: Layout<Column> = {
  name: 'paypal',
  headings: {
    reference: ['Transaction ID'],
    payment: ['Reference Txn ID'],
    type: ['Type'],
    status: ['Status'],
    impact: ['Balance Impact'],
    amount: ['Gross'],
    fee: ['Fee'],
    currency: ['Currency'],
    zone: ['TimeZone'],
  },
  amounts: ['amount', 'fee'],
  fits: (has) =>
    has('reference') &&
    has('type') &&
    has('amount') &&
    (has('payment') || has('impact') || (has('zone') && has('status'))),
  warnings: {
    payment:
      'Without the column Reference Txn ID, a chargeback or an unknown refund names no order.',
  },
  read(row) {
    const name = row.text('type');
    const stated = typeOf(name) ?? plainTypeOf(name) ?? 'unknown';
    // A hold or a withdrawal has left the balance while it is pending. A payment has not reached it.
    const isMemo = row.text('impact')
      ? simplified(row.text('impact')) === 'memo'
      : stated === 'capture' && UNPAID.has(simplified(row.text('status')));
    if (stated === 'memo' || isMemo) return undefined;
    const amount = row.amount('amount', row.currency('currency'));
    // The same types serve for what the shop itself buys, with the opposite sign.
    const isAsBuyer =
      stated === 'capture'
        ? amount.isNegative()
        : (stated === 'refund' || stated === 'chargeback') && amount.isPositive();
    return {
      line: row.line,
      type: isAsBuyer ? 'other' : stated,
      name,
      reference: row.reference('reference'),
      payment: row.reference('payment'),
      amount,
      fee: row.amountOrZero('fee', amount.currency),
    };
  },
};
