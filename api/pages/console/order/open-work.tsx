/** What on an order waits for a member of staff. */

import type { Child, FC } from 'hono/jsx';
import { hasRole } from '../../../../core/access/access.ts';
import { amountsOf } from '../../../../core/appeasements/appeasement.ts';
import { recalculated } from '../../../../core/returns/repayments.ts';
import type { Return } from '../../../../core/returns/return.ts';
import { CONCESSION_NAMES, customerMessageOf, reasonName, shownAll } from '../../words.ts';
import { act, type ConsoleContext } from '../context.ts';
import { useConsoleContext } from '../layout.tsx';
import { Button, Card } from '../parts.tsx';
import type { Screen } from '../screen.tsx';
import { saidOf } from './appease.tsx';
import type { OrderFile } from './file.ts';

const Item: FC<{ what: string; note?: string | null | undefined; children?: Child }> = ({
  what,
  note,
  children,
}) => (
  <div class="line">
    <div>
      {what}
      <small>{note}</small>
    </div>
    {children}
  </div>
);

const OpenReturn: FC<{ file: OrderFile; stored: Return }> = ({ file, stored }) => {
  const { id, state, repayments } = recalculated(file, stored);
  const hasArrived = state !== 'PENDING_CUSTOMER_ACTION';
  const waiting = file.concessions.find(
    (it) => it.subjectId === id && it.state === 'pendingApproval',
  );
  const isFree = hasArrived && !waiting;
  return (
    <Item
      what={`Return for ${shownAll(repayments.map(({ refund }) => refund))}`}
      note={
        waiting
          ? `${CONCESSION_NAMES[waiting.request.kind]}: waits for approval`
          : hasArrived
            ? 'Received'
            : 'Not yet received'
      }
    >
      {!waiting && (
        <Button do="cancelReturn" values={{ id }}>
          Cancel
        </Button>
      )}
      {state !== 'FULL_RETURN' && (
        <Button do="receiveReturn" values={{ id }} primary={!hasArrived}>
          Mark received
        </Button>
      )}
      {isFree && file.order.customerId !== null && (
        <Button do="creditReturn" values={{ id }}>
          Give store credit
        </Button>
      )}
      {isFree && (
        <Button do="refundReturn" values={{ id }} primary>
          Refund
        </Button>
      )}
    </Item>
  );
};

export const OpenWork: FC<{ file: OrderFile }> = ({ file }) => {
  const { role } = useConsoleContext();
  const supervises = hasRole(role, 'supervisor');
  const { order, appeasements, returns, vocabulary } = file;
  const hasFailed = ({ id }: Return): boolean => file.balance.owedFor(id).length > 0;
  const items = [
    order.hold && (
      <Item
        what={`On ${order.hold.code} hold`}
        note={`The processor answered ${order.hold.responseCode}. Nothing more is captured.`}
      >
        {role === 'admin' && <Button do="releaseHold">Release</Button>}
      </Item>
    ),
    ...file.balance.toRepay.map((owed) => (
      <Item
        what={`${shownAll([owed])} is owed to the customer`}
        note={role === 'admin' ? undefined : 'An admin can refund it.'}
      >
        {role === 'admin' && (
          <Button
            do="refundOwed"
            values={{ amount: `${owed}`, currency: owed.currency.code }}
            primary
          >
            Refund what is owed
          </Button>
        )}
      </Item>
    )),
    ...appeasements
      .filter(({ state }) => state === 'INCOMPLETE')
      .map((it) => (
        <Item
          what={`Draft of ${shownAll(amountsOf(it))}, by ${it.agentId}`}
          note={[reasonName(vocabulary, it.reasonId), customerMessageOf(it)]
            .filter(Boolean)
            .join(' · ')}
        >
          <Button do="deleteDraft" values={{ id: it.id }}>
            Delete
          </Button>
          {supervises && (
            <Button
              do="submitDraft"
              values={{ id: it.id, seen: it.modifiedAt.toISOString() }}
              primary
            >
              Submit draft
            </Button>
          )}
        </Item>
      )),
    ...appeasements.flatMap(({ id, lines }) =>
      lines
        .filter(({ state }) => state === 'FAILED')
        .map((line) => (
          <Item
            what={`${shownAll([line.amount])} of an appeasement could not be paid`}
            note={line.part?.failureCode}
          >
            {supervises && (
              <Button do="giveUpLine" values={{ id, refundId: line.id }}>
                Give up
              </Button>
            )}
            {supervises && (
              <Button do="retryLine" values={{ id, refundId: line.id }} primary>
                Try again
              </Button>
            )}
          </Item>
        )),
    ),
    ...returns
      .filter(({ state }) => !['PENDING_REFUND', 'COMPLETE', 'CANCELED'].includes(state))
      .map((stored) => <OpenReturn file={file} stored={stored} />),
    ...returns.filter(hasFailed).map(({ id }) => (
      <Item what="A return’s refund failed">
        <Button do="refundReturn" values={{ id }} primary>
          Try again
        </Button>
      </Item>
    )),
  ].filter(Boolean);
  return items.length === 0 ? null : <Card title="Open">{items}</Card>;
};

/** Carries out a route on the record that the form names. */
export function onRecord(
  name: string,
  done: string,
  body: object = {},
): (context: ConsoleContext) => Promise<string> {
  return async (context) => {
    await act(context, name, {
      params: {
        id: context.form.id ?? context.params.id ?? '',
        ...(context.form.refundId && { refundId: context.form.refundId }),
      },
      body,
    });
    return done;
  };
}

export const draftActions: Screen['actions'] = {
  submitDraft: async (context) =>
    saidOf(
      await act(context, 'submitAppeasement', {
        body: { id: context.form.id, lastModifiedDate: context.form.seen },
      }),
    ),
  deleteDraft: onRecord('agentDeleteAppeasement', 'The draft was deleted.'),
};

export const openWorkActions: Screen['actions'] = {
  ...draftActions,
  releaseHold: onRecord('releaseOrderHold', 'The hold was released.'),
  retryLine: onRecord('retryAppeasementRefund', 'The refund was tried again.'),
  giveUpLine: onRecord('cancelAppeasementRefund', 'The refund was given up.'),
  receiveReturn: onRecord('agentUpdateReturn', 'The return was received.', {
    op: 'receiveReturns',
  }),
  refundReturn: onRecord('agentUpdateReturn', 'The refund has started.', { op: 'initiateRefund' }),
  creditReturn: onRecord('agentUpdateReturn', 'The customer gets store credit.', {
    op: 'initiateRefund',
    refundType: 'storeCredit',
  }),
  async refundOwed(context) {
    const [{ amount, currency }, orderId] = [context.form, context.params.id];
    await act(context, 'createRefund', { body: { orderId, amount, currency, purpose: 'excess' } });
    return 'The refund has started.';
  },
  cancelReturn: onRecord('agentUpdateReturn', 'The return was canceled.', { op: 'cancel' }),
};
