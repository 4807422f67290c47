import type { Child, FC } from 'hono/jsx';
import type { Appeasement, AppeasementState } from '../../../core/appeasements/appeasement.ts';
import { amountsOf } from '../../../core/appeasements/appeasement.ts';
import { liveLines, makersOf } from '../../../core/appeasements/authorship.ts';
import type { Concession } from '../../../core/concessions/concession.ts';
import { workflowIdOf } from '../../../core/workflows/contracts.ts';
import { oldestAppeasements } from '../../../db/appeasements/appeasements.ts';
import { vocabularyOf } from '../../../db/appeasements/catalog.ts';
import { listConcessions } from '../../../db/concessions/concessions.ts';
import { CONCESSION_NAMES, customerMessageOf, reasonName, shownAll } from '../words.ts';
import { draftActions, onRecord } from './order/open-work.tsx';
import { Button, Card, CustomerLink, OrderLink, Table, When, Workflow } from './parts.tsx';
import type { Screen } from './screen.tsx';

const Decide: FC<{ on?: 'Concession'; id: string; isOwn: boolean }> = ({ on = '', id, isOwn }) => (
  <>
    <Button do={`reject${on}`} values={{ id }}>
      {isOwn ? 'Withdraw' : 'Reject'}
    </Button>
    {!isOwn && (
      <Button do={`approve${on}`} values={{ id }} primary>
        Approve
      </Button>
    )}
  </>
);

function recipientOf({ orderId, customerId }: Pick<Concession, 'orderId' | 'customerId'>): Child {
  return orderId === null ? <CustomerLink id={customerId} /> : <OrderLink id={orderId} />;
}

const Concessions: FC<{ rows: Concession[]; username: string }> = ({ rows, username }) => (
  <Table
    rows={rows}
    empty=""
    columns={{
      For: recipientOf,
      From: ({ givenBy, createdAt }) => (
        <>
          {givenBy}
          <small>
            <When at={createdAt} />
          </small>
        </>
      ),
      What: ({ request, reason }) => (
        <>
          {CONCESSION_NAMES[request.kind]}
          <small>{reason}</small>
        </>
      ),
      '>Amount': ({ amounts }) => shownAll(amounts),
      '>Decision': ({ id, makers }) => (
        <Decide on="Concession" id={id} isOwn={makers.includes(username)} />
      ),
    }}
  />
);

export const approvals: Screen = {
  path: '/approvals',
  role: 'supervisor',
  title: 'Approvals',
  async show({ database, merchantId, username }) {
    const oldest = (state: AppeasementState): Promise<Appeasement[]> =>
      oldestAppeasements(database, { merchantId, state }, 100);
    const vocabulary = await vocabularyOf(database, merchantId);
    const columns: Record<string, (it: Appeasement) => Child> = {
      For: recipientOf,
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
      '>Amount': (it) =>
        shownAll(amountsOf(it)) ||
        liveLines(it).map(({ amount, details }) => (
          <small>
            Coupon: {amount.isZero() ? null : shownAll([amount])} {details.description}
          </small>
        )),
    };
    const decision = (it: Appeasement): Child => (
      <>
        {!it.couponsAwaitApproval && <Workflow id={workflowIdOf('appeasement', it)} />}
        <Decide id={it.id} isOwn={makersOf(it).includes(username)} />
      </>
    );
    const waiting = await oldest('PENDING_APPROVAL');
    const concessions = await listConcessions(
      database,
      { merchantId, state: 'pendingApproval' },
      { limit: 100 },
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
          {(waiting.length > 0 || concessions.length === 0) && (
            <Table
              rows={waiting}
              empty="Nothing is waiting for approval."
              columns={{ ...columns, '>Decision': decision }}
            />
          )}
          {concessions.length > 0 && (
            <Concessions rows={concessions.toReversed()} username={username} />
          )}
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
    approveConcession: onRecord('approveConcession', 'It was approved, and has been carried out.'),
    rejectConcession: onRecord('rejectConcession', 'It will not be carried out.'),
  },
};
