import type { Child } from 'hono/jsx';
import type { Appeasement, AppeasementState } from '../../../core/appeasements/appeasement.ts';
import { amountsOf } from '../../../core/appeasements/policies.ts';
import { workflowIdOf } from '../../../core/workflows/contracts.ts';
import { oldestAppeasements } from '../../../db/appeasements/appeasements.ts';
import { vocabularyOf } from '../../../db/appeasements/catalog.ts';
import { customerMessageOf, reasonName, shownAll } from '../words.ts';
import { draftActions, onRecord } from './order/open-work.tsx';
import { Button, Card, OrderLink, Table, When, Workflow } from './parts.tsx';
import type { Screen } from './screen.tsx';

export const approvals: Screen = {
  path: '/approvals',
  role: 'supervisor',
  title: 'Approvals',
  async show({ database, merchantId, username }) {
    const oldest = (state: AppeasementState): Promise<Appeasement[]> =>
      oldestAppeasements(database, { merchantId, state }, 100);
    const vocabulary = await vocabularyOf(database, merchantId);
    const columns: Record<string, (it: Appeasement) => Child> = {
      Order: ({ orderId }) => <OrderLink id={orderId} />,
      From: ({ agentId, modifiedAt }) => (
        <>
          {agentId}
          <small>
            <When at={modifiedAt} />
          </small>
        </>
      ),
      Reason: (it) => (
        <>
          {reasonName(vocabulary, it.reasonId)}
          <small>{customerMessageOf(it)}</small>
          {it.comments.map(({ comment }) => (
            <small>Private note: {comment}</small>
          ))}
        </>
      ),
      '>Amount': (it) => shownAll(amountsOf(it)),
    };
    const decision = (it: Appeasement): Child => (
      <>
        <Workflow id={workflowIdOf('appeasement', it)} />
        <Button do="reject" values={{ id: it.id }}>
          {it.agentId === username ? 'Withdraw' : 'Reject'}
        </Button>
        {it.agentId !== username && (
          <Button do="approve" values={{ id: it.id }} primary>
            Approve
          </Button>
        )}
      </>
    );
    const submission = ({ id, modifiedAt }: Appeasement): Child => (
      <>
        <Button do="deleteDraft" values={{ id }}>
          Delete
        </Button>
        <Button do="submitDraft" values={{ id, seen: modifiedAt.toISOString() }} primary>
          Submit draft
        </Button>
      </>
    );
    return (
      <>
        <Card title="Waiting for a second person">
          <Table
            rows={await oldest('PENDING_APPROVAL')}
            empty="Nothing is waiting for approval."
            columns={{ ...columns, '>Decision': decision }}
          />
        </Card>
        <Card title="Agents’ drafts">
          <Table
            rows={await oldest('INCOMPLETE')}
            empty="There are no drafts."
            columns={{ ...columns, '>Decision': submission }}
          />
        </Card>
      </>
    );
  },
  actions: {
    ...draftActions,
    approve: onRecord('approveAppeasement', 'The appeasement was approved.'),
    reject: onRecord('rejectAppeasement', 'The appeasement will not be paid.'),
  },
};
