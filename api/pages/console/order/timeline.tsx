import type { Child, FC } from 'hono/jsx';
import { amountsOf as amountsGiven } from '../../../../core/appeasements/appeasement.ts';
import { Money } from '../../../../core/money/money.ts';
import { amountsOf } from '../../../../core/payments/payment.ts';
import { currentParts, stateOfRefund } from '../../../../core/refunds/refund.ts';
import { workflowIdOf } from '../../../../core/workflows/contracts.ts';
import {
  CONCESSION_NAMES,
  customerMessageOf,
  REFUND_NAMES,
  reasonName,
  sentence,
  shownAll,
  TENDER_NAMES,
} from '../../words.ts';
import { State, When, Workflow } from '../parts.tsx';
import type { OrderFile } from './file.ts';

interface Happening {
  at: Date;
  title: string;
  state?: string;
  detail?: Child;
  workflowId?: string | undefined;
  /** A step within something else. */
  minor?: boolean;
}

const CALL_NAMES: Record<string, string> = {
  authorize: 'authorization',
  capture: 'capture',
  reverse: 'reversal',
  refund: 'refund',
};
const joined = (...parts: (string | null | undefined | false)[]): string =>
  parts.filter(Boolean).join(' · ');

function happeningsOf(file: OrderFile): Happening[] {
  const { order, refunds, vocabulary } = file;
  const workflowOf = (process: 'appeasement' | 'refund', id: string): string | undefined =>
    refunds.some((refund) => refund.id === id)
      ? workflowIdOf(process, { merchantId: order.merchantId, id })
      : undefined;
  return [
    { at: order.createdAt, title: 'Order created' },
    ...file.payments.map((payment) => ({
      at: payment.createdAt,
      title: `Payment of ${shownAll(amountsOf(payment))}`,
      state: payment.state,
      detail: joined(
        payment.tenders.map(({ type }) => TENDER_NAMES[type]).join(', '),
        payment.failure?.message,
      ),
      workflowId: workflowIdOf('payment', payment),
    })),
    ...file.operations.map(({ createdAt: at, type, amount, state, code, details }) => ({
      at,
      title: joined(
        `Processor: ${CALL_NAMES[type] ?? type} of ${shownAll([amount])}`,
        details.unasked && 'made there',
        code,
      ),
      state,
      minor: true,
    })),
    ...file.appeasements.flatMap((it): Happening[] => [
      {
        at: it.submittedAt ?? it.createdAt,
        title: `Appeasement of ${shownAll(amountsGiven(it)) || 'no money'}`,
        state: it.state === 'INCOMPLETE' ? 'draft' : it.state,
        detail: joined(
          reasonName(vocabulary, it.reasonId),
          it.agentId && `by ${it.agentId}`,
          it.approvedBy && `approved by ${it.approvedBy}`,
          customerMessageOf(it),
        ),
        workflowId: workflowOf('appeasement', it.id),
      },
      ...it.comments.map(({ createdAt, agentId, comment }) => ({
        at: new Date(createdAt),
        title: `${agentId}: ${comment}`,
        minor: true,
      })),
    ]),
    ...file.returns.map(({ id, createdAt: at, items, state, agentId, repayments }) => ({
      at,
      title: `Return for ${shownAll(repayments.map(({ refund }) => refund))}`,
      state,
      detail: joined(
        items
          .map(
            ({ quantity, lineId }) =>
              `${quantity} × ${order.lines.find((line) => line.id === lineId)?.name}`,
          )
          .join(', '),
        `by ${agentId ?? 'the customer'}`,
      ),
      workflowId: workflowOf('refund', id),
    })),
    ...file.concessions
      .filter(({ amounts }) => amounts.length > 0)
      .map(({ createdAt: at, request, amounts, state, givenBy, decidedBy, comment }) => ({
        at,
        title: `${CONCESSION_NAMES[request.kind]}: ${shownAll(amounts)}`,
        state,
        detail: joined(`by ${givenBy}`, decidedBy && `decided by ${decidedBy}`, comment),
        minor: state !== 'pendingApproval',
      })),
    ...file.disputes.map((dispute) => ({
      at: dispute.createdAt,
      title: `Dispute of ${shownAll([dispute.amount])}`,
      state: dispute.state,
      detail: (
        <>
          {joined(dispute.reason, dispute.reference)}{' '}
          {dispute.url && <a href={dispute.url}>At the processor</a>}
        </>
      ),
      workflowId: workflowIdOf('dispute', dispute),
    })),
    ...refunds
      .filter(({ kind }) => kind !== 'return' && kind !== 'chargeback')
      .filter(({ id }) => !file.appeasements.some((it) => it.id === id))
      .map((refund) => ({
        at: refund.createdAt,
        title: `${REFUND_NAMES[refund.kind]}: ${shownAll(Money.sumsOf(currentParts(refund).map(({ amount }) => amount)))}`,
        state: stateOfRefund(refund),
        detail: refund.reason,
        workflowId:
          refund.kind === 'imported'
            ? undefined
            : workflowOf(refund.kind === 'appeasement' ? 'appeasement' : 'refund', refund.id),
      })),
    ...file.events.map((event) => ({
      at: event.createdAt,
      title: event.purpose === 'email' ? 'Email to the customer' : `To the shop: ${event.type}`,
      state: event.state,
      // One that was delivered at the first attempt has had none.
      workflowId: event.state === 'delivered' ? undefined : workflowIdOf('delivery', event),
      minor: true,
    })),
    ...file.attention.map(({ createdAt: at, kind, message, resolvedAt, settledBy, reason }) => ({
      at,
      title: sentence(kind),
      state: resolvedAt ? 'settled' : 'pending',
      detail: joined(message, settledBy && `${settledBy}: ${reason}`),
    })),
    ...file.audit.map(({ createdAt: at, action, actor }) => ({
      at,
      title: `${sentence(action)}, by ${actor}`,
      minor: true,
    })),
  ];
}

export const Timeline: FC<{ file: OrderFile }> = ({ file }) => (
  <ol class="timeline">
    {happeningsOf(file)
      .toSorted((a, b) => a.at.getTime() - b.at.getTime())
      .toReversed()
      .map(({ at, title, state, detail, workflowId, minor }) => (
        <li class={minor ? 'minor' : undefined}>
          <div>
            <b>{title}</b> {state && <State of={state} />}
            {detail && <small>{detail}</small>}
          </div>
          <small>
            <When at={at} /> <Workflow id={workflowId} />
          </small>
        </li>
      ))}
  </ol>
);
