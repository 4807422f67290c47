/** Our own layout, for any processor: a reference and an amount, under the usual headings. */

import { type EntryType, unsigned } from '../../../core/reconciliation/entry.ts';
import { badFile } from '../text.ts';
import { type Layout, vocabulary } from './layout.ts';

export const plainTypeOf = vocabulary({
  capture: 'capture, deposit, charge, payment, sale',
  refund: 'refund, return, credit',
  refundFailure: 'refund failure',
  chargeback: 'chargeback, dispute',
  chargebackReversal: 'chargeback reversal, dispute reversal',
  fee: 'fee',
  payout: 'payout',
  conversion: 'conversion',
});

/** These say which way the money went, so files write them with or without a sign. */
const IS_DEBIT: Partial<Record<EntryType, boolean>> = {
  capture: false,
  refund: true,
  refundFailure: false,
  chargeback: true,
  chargebackReversal: false,
};

export const plain: Layout<'intent' | 'payment'> = {
  name: 'plain',
  headings: {
    reference: ['reference', 'transaction id', 'ref', 'source id', 'request id', 'id'],
    /** Stripe names a capture by its charge, and we by its payment intent. */
    intent: ['payment intent id'],
    payment: ['payment reference', 'original reference', 'payment intent id'],
    amount: ['gross', 'gross amount', 'amount'],
    currency: ['currency', 'currency code'],
    type: ['type', 'transaction type', 'reporting category'],
  },
  amounts: ['amount'],
  fits: (has) => has('reference') && has('amount'),
  read(row) {
    const [own, payment] = [row.reference('reference'), row.reference('payment')];
    const written = row.amount('amount', row.currency('currency'));
    const name = row.text('type');
    const stated = name ? (plainTypeOf(name) ?? 'unknown') : 'capture';
    // Money that went out is no capture, whatever the row calls it.
    const type = stated === 'capture' && written.isNegative() ? 'refund' : stated;
    const isDebit = IS_DEBIT[type];
    const { line } = row;
    if (isDebit === undefined)
      return { line, type, name, reference: own, payment, amount: written };
    if (!own && !payment) throw badFile(`Line ${line} has no reference.`);
    const reference = (type === 'capture' && row.reference('intent')) || own;
    const amount = isDebit ? unsigned(written).negated() : unsigned(written);
    return { line, type, name, reference, payment, amount };
  },
};
