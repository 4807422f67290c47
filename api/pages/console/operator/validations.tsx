import type { Child } from 'hono/jsx';
import { shown } from '../../../../core/money/price-format.ts';
import { VALIDATION_STATES } from '../../../../core/validations/validation.ts';
import { workflowIdOf } from '../../../../core/workflows/contracts.ts';
import { callsAbout } from '../../../../db/callbacks/calls.ts';
import { listValidations } from '../../../../db/validations/validations.ts';
import { getTransaction } from '../../../../services/callbacks/load-transaction.ts';
import { Field } from '../../parts.tsx';
import { sentence } from '../../words.ts';
import { act, type ConsoleContext } from '../context.ts';
import { Action } from '../layout.tsx';
import { Card, Exchange, pageOf, Tabs, When, Workflow } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

async function decide(context: ConsoleContext, approved: boolean): Promise<string> {
  await act(context, 'decideValidation', {
    params: { id: context.form.id ?? '' },
    body: { approved, reason: context.form.reason || null },
  });
  return approved ? 'It was approved.' : 'It was refused.';
}

export const validations: Screen = {
  path: '/validations',
  role: 'admin',
  title: 'Validations',
  async show(context) {
    const { database, merchantId, query } = context;
    const state = VALIDATION_STATES.find((it) => it === query.state) ?? 'pending';
    const { rows, more } = await pageOf(context, (page) =>
      listValidations(database, { merchantId, state }, page),
    );
    const calls = await callsAbout(
      database,
      merchantId,
      rows.map(({ id }) => id),
    );
    const cards: Child[] = [];
    for (const { id, subjectId, direction, createdAt, deadline, reason } of rows) {
      const [subject, process] = [
        { merchantId, id: subjectId },
        direction === 'in' ? ('payment' as const) : ('payout' as const),
      ];
      const { amount, orderId } = await getTransaction(database, subject, direction);
      cards.push(
        <Card
          title={`${sentence(process)} of ${shown(amount)}${orderId ? `, order ${orderId}` : ''}`}
          aside={<Workflow id={workflowIdOf(process, subject)} />}
        >
          <p class="muted">
            Asked <When at={createdAt} />.{' '}
            {state === 'pending' && deadline && (
              <>
                Refused if there is no verdict by <When at={deadline} />.
              </>
            )}{' '}
            {reason}
          </p>
          {calls
            .filter((call) => call.subjectId === id)
            .map((call) => (
              <Exchange call={call} />
            ))}
          {state === 'pending' && (
            <Action values={{ id }} class="line">
              <Field label="Reason for a refusal, shown to the customer" name="reason" />
              <button type="submit" name="do" value="refuse">
                Refuse
              </button>
              <button type="submit" name="do" value="approve" class="primary">
                Approve
              </button>
            </Action>
          )}
        </Card>,
      );
    }
    return (
      <>
        <Tabs
          name="state"
          options={{ pending: 'Pending', refused: 'Refused', approved: 'Approved' }}
        />
        {rows.length === 0 && <p class="card empty">No validation is {state}.</p>}
        {cards}
        {more}
      </>
    );
  },
  actions: {
    approve: (context) => decide(context, true),
    refuse: (context) => decide(context, false),
  },
};
