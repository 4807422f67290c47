import type { FC } from 'hono/jsx';
import type { ConcessionView } from '../../../../core/concessions/view.ts';
import { Money } from '../../../../core/money/money.ts';
import { Field } from '../../parts.tsx';
import type { ConsoleContext } from '../context.ts';
import { act } from '../context.ts';
import { Action, useConsoleContext } from '../layout.tsx';
import { Select } from '../parts.tsx';
import type { OrderFile } from './file.ts';

export const RefundForm: FC<{ file: OrderFile }> = ({ file: { order, limit } }) => {
  const { form } = useConsoleContext();
  const paidIn = Money.sumsOf(limit.tenders.map(({ captured }) => captured))
    .filter((paid) => paid.isPositive())
    .map(({ currency }) => currency.code);
  return (
    <Action do="refund">
      <div class="pair">
        <Field
          label="Amount to refund"
          name="refundAmount"
          inputmode="decimal"
          value={form.refundAmount}
          autocomplete="off"
          required
        />
        <Field
          label="Why"
          name="refundReason"
          value={form.refundReason}
          autocomplete="off"
          required
        />
      </div>
      {paidIn.some((code) => code !== order.currency.code) && (
        <Select
          label="Refund in"
          name="refundCurrency"
          options={paidIn.map((code): [string, string] => [code, code])}
          value={form.refundCurrency}
        />
      )}
      <button type="submit">Refund to what paid</button>
    </Action>
  );
};

export async function refundFromForm(context: ConsoleContext): Promise<string> {
  const { params, form } = context;
  const body = {
    orderId: params.id,
    amount: form.refundAmount?.trim(),
    currency: form.refundCurrency,
    reason: form.refundReason,
  };
  const { state } = await act<ConcessionView>(context, 'giveRefund', { body });
  return state === 'pendingApproval'
    ? 'The refund waits for a second person’s approval.'
    : 'The refund has started.';
}
