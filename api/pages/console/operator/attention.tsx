import type { Child, FC } from 'hono/jsx';
import type { AttentionItem } from '../../../../core/attention/attention-item.ts';
import { workflowIdOf } from '../../../../core/workflows/contracts.ts';
import { listAttention } from '../../../../db/attention/items.ts';
import type { Db } from '../../../../db/client/connection.ts';
import { getDispute } from '../../../../db/disputes/disputes.ts';
import { findOperation } from '../../../../db/processors/operations.ts';
import { findPart } from '../../../../db/refunds/refunds.ts';
import { Field } from '../../parts.tsx';
import { sentence } from '../../words.ts';
import { act, type ConsoleContext } from '../context.ts';
import { Action } from '../layout.tsx';
import { Button, Card, OrderLink, pageOf, Select, Tabs, When, Workflow } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

const ADVICE: Record<AttentionItem['kind'], string> = {
  outcomeUnknown:
    'Look it up at the processor, and enter what its records say. The money then moves accordingly.',
  outcomeContradicted: 'Check at the processor before any retry, and put the difference right.',
  workflowStopped: 'Settling starts the workflow again. It first finds out what was left unknown.',
  workflowOrphaned:
    'If the database was restored, reconcile with the processor: money may have moved.',
  requestForgotten:
    'Have the request sent again under its key, which ends this. Or release or refund the money at the processor.',
  stepFailing: 'The worker’s log says more. This goes away when the step succeeds.',
  reversalFailed: 'Release the authorization at the processor, or let it lapse.',
  refundFailed: 'Try again, or give the part up and refund in another way.',
  refundOverdue: 'Ask whoever is to pay or approve it.',
  moneyOwed:
    'Refund it on the order’s page, and this goes away. Or record that it was paid elsewhere, or is written off.',
  notCollectable: 'Unless it is a gift, take it off this order and make a new order for it.',
  accountBlocked: 'Unblock the account, or make it up to the customer in another way.',
  appeasementToPay: 'Have it paid, and mark the refund as complete.',
  appeasementChanged: 'Tell whoever pays it, or has paid it.',
  returnShortfall: 'Refund the difference.',
  eventUndelivered: 'Mend the endpoint, and send it again.',
  billingFailed: 'Ask the customer for another way to pay.',
  fundsUnused: 'Give it back at the processor, or in your credit system.',
  disputeOpen: 'Give your evidence at the processor, or accept the dispute there.',
  limitPassed:
    'Cancel what has yet to be paid on the order. Contest a chargeback for money that you had refunded.',
  refundUnmatched: 'Ask whoever made the refund whether it paid that part, or was another.',
  capturedAtProcessor:
    'Capture or cancel what is still held. Refund it if the order is not to be paid.',
  processorFault: 'Mend the processor’s settings. Settling sends what is waiting at once.',
  syncFailed: 'Check the processor’s settings, and sync it again.',
  tokenNotDeleted: 'Delete the saved card at the processor.',
};

/** What can be done about the item's subject itself, after which the item goes away. */
async function remedies(
  db: Db,
  { merchantId, kind, subjectId: id, orderId }: AttentionItem,
): Promise<Child> {
  if (['workflowStopped', 'workflowOrphaned', 'stepFailing'].includes(kind))
    return <Workflow id={id} />;
  if (kind === 'eventUndelivered')
    return (
      <>
        <a href={`/console/deliveries/${id}`}>See the attempts</a>
        <Button do="resend" values={{ id }}>
          Send again
        </Button>
      </>
    );
  if (kind === 'disputeOpen') {
    const { url } = await getDispute(db, { merchantId, id });
    return url && <a href={url}>Answer at the processor</a>;
  }
  if (kind === 'processorFault' || kind === 'syncFailed')
    return <a href="/console/processors">Processors</a>;
  const operation = await findOperation(db, { merchantId, id });
  if (operation && !operation.details.unasked)
    return <Workflow id={workflowIdOf(operation.process, { merchantId, id: operation.ownerId })} />;
  const part = await findPart(db, { merchantId, id });
  const values = { id: part?.refundId ?? '', partId: id };
  return (
    <>
      {orderId && <Workflow orderId={orderId} />}
      {part && (
        <Button do="cancel" values={values}>
          Give up
        </Button>
      )}
      {part?.state === 'failed' && (
        <Button do="retry" values={values}>
          Try again
        </Button>
      )}
      {part?.state === 'pending' && !part.awaitsApproval && (
        <Button do="complete" values={values}>
          Mark paid
        </Button>
      )}
    </>
  );
}

const Settle: FC<{ item: AttentionItem }> = ({ item: { id, kind, subjectId } }) => (
  <Action do="settle" values={{ id }} class="line">
    {kind === 'outcomeUnknown' && (
      <Select
        label="The processor says"
        name="outcome"
        options={[['', 'Choose…'], 'approved', 'declined']}
      />
    )}
    {kind === 'outcomeUnknown' && <Field label="Its reference" name="reference" />}
    {kind === 'moneyOwed' && (
      <Select
        label="The money was"
        name="resolution"
        options={[
          ['', 'Choose…'],
          ['paidElsewhere', 'Paid elsewhere'],
          ['writtenOff', 'Written off'],
        ]}
      />
    )}
    {kind === 'refundUnmatched' && (
      <Select
        label="The two were"
        name="resolution"
        options={[
          ['', 'Choose…'],
          ['samePayment', 'The same payment'],
          ['separatePayments', 'Separate payments'],
        ]}
      />
    )}
    {kind === 'workflowStopped' && subjectId.startsWith('payment:') && (
      <Select
        label="The payment should"
        name="resume"
        options={[
          ['', 'Release what it holds'],
          ['yes', 'Carry on'],
        ]}
      />
    )}
    <Field label="What you found and did" name="reason" required />
    <button type="submit" class="primary">
      Settle
    </button>
  </Action>
);

function onPart(action: string, done: string): (context: ConsoleContext) => Promise<string> {
  return async (context) => {
    await act(context, `${action}RefundPart`, {
      params: { id: context.form.id ?? '', partId: context.form.partId ?? '' },
    });
    return done;
  };
}

export async function resend(context: ConsoleContext): Promise<string> {
  await act(context, 'resendEvent', { params: { id: context.form.id ?? '' } });
  return 'It is being sent again.';
}

export const attention: Screen = {
  path: '/attention',
  role: 'admin',
  title: 'Needs attention',
  async show(context) {
    const { database, merchantId, query } = context;
    const open = query.state !== 'resolved';
    const { rows, more } = await pageOf(context, (page) =>
      listAttention(database, { merchantId, open }, page),
    );
    const cards: Child[] = [];
    for (const item of rows) {
      cards.push(
        <Card
          title={sentence(item.kind)}
          aside={<div class="buttons">{open && (await remedies(database, item))}</div>}
        >
          <p>
            {item.message}
            <small>
              <When at={item.createdAt} />{' '}
              {item.orderId && (
                <>
                  · Order <OrderLink id={item.orderId} />
                </>
              )}
            </small>
          </p>
          <p class="muted">
            {open
              ? ADVICE[item.kind]
              : item.settledBy
                ? `${item.settledBy}: ${item.reason}`
                : 'It went away by itself.'}
          </p>
          {open && <Settle item={item} />}
        </Card>,
      );
    }
    return (
      <>
        <Tabs name="state" options={{ open: 'Open', resolved: 'Settled' }} />
        {rows.length === 0 && (
          <p class="card empty">
            {open ? 'Nothing needs attention.' : 'Nothing has been settled yet.'}
          </p>
        )}
        {cards}
        {more}
      </>
    );
  },
  actions: {
    resend,
    retry: onPart('retry', 'The refund was tried again.'),
    cancel: onPart('cancel', 'The refund was given up.'),
    complete: onPart('complete', 'The refund is booked as paid.'),
    async settle(context) {
      const { id = '', reason, outcome, reference, resume, resolution } = context.form;
      await act(context, 'settleAttention', {
        params: { id },
        body: {
          reason,
          outcome: outcome || undefined,
          reference: reference || undefined,
          resume: Boolean(resume),
          resolution: resolution || undefined,
        },
      });
      return 'The item was settled.';
    },
  },
};
