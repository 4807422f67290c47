import type { Child } from 'hono/jsx';
import { shown } from '../../../core/price-format.ts';
import { workflowIdOf } from '../../../core/processes.ts';
import { VALIDATION_STATES } from '../../../core/validation.ts';
import { callsAbout } from '../../../db/calls.ts';
import { getTransaction } from '../../../db/transactions.ts';
import { listValidations } from '../../../db/validations.ts';
import { Field } from '../../pages/parts.tsx';
import { sentence } from '../../pages/words.ts';
import { act, type Desk } from '../desk.ts';
import { Action } from '../layout.tsx';
import { Card, Exchange, pageOf, Tabs, When, Workflow } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

async function decide(desk: Desk, approved: boolean): Promise<string> {
  await act(desk, 'decideValidation', {
    params: { id: desk.form.id ?? '' },
    body: { approved, reason: desk.form.reason || null },
  });
  return approved ? 'It was approved.' : 'It was refused.';
}

export const validations: Screen = {
  path: '/validations',
  role: 'admin',
  title: 'Validations',
  async show(desk) {
    const { database, merchantId, query } = desk;
    const state = VALIDATION_STATES.find((it) => it === query.state) ?? 'pending';
    const { rows, more } = await pageOf(desk, (page) =>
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
  actions: { approve: (desk) => decide(desk, true), refuse: (desk) => decide(desk, false) },
};
