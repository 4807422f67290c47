import type { FC } from 'hono/jsx';
import type { ConcessionView } from '../../../../core/concessions/view.ts';
import { Field } from '../../parts.tsx';
import type { ConsoleContext } from '../context.ts';
import { act } from '../context.ts';
import { Action, useConsoleContext } from '../layout.tsx';

export const RefundForm: FC = () => {
  const { form } = useConsoleContext();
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
      <button type="submit">Refund to what paid</button>
    </Action>
  );
};

export async function refundFromForm(context: ConsoleContext): Promise<string> {
  const { params, form } = context;
  const body = { orderId: params.id, amount: form.refundAmount?.trim(), reason: form.refundReason };
  const { state } = await act<ConcessionView>(context, 'giveRefund', { body });
  return state === 'pendingApproval'
    ? 'The refund waits for a second person’s approval.'
    : 'The refund has started.';
}
