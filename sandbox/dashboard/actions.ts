/** What the shop's staff, a bank or time can do at the processor, within the rules of a real one. */
import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { DISPUTE_STATES, type DisputeState } from '../../core/disputes/dispute.ts';
import { Money } from '../../core/money/money.ts';
import { conflict, invalid, notFound, required } from '../../core/refusal.ts';
import {
  amountOf,
  type Booked,
  type Books,
  type Details,
  referenceOf,
  requestIdOf,
} from '../books.ts';
import { onHold, refundable, sum } from '../decide.ts';

/** A refund does not count here: the customer's bank may not know of it. */
function disputable(chain: readonly Booked[]): bigint {
  const disputed = chain
    .filter(({ details: { dispute } }) => dispute && !['closed', 'won'].includes(dispute.state))
    .reduce((total, { request }) => total + BigInt(request.amount), 0n);
  return sum(chain, 'deposit') - disputed;
}

/** What each action books, and the most that it can take of an authorization. */
export const ACTIONS = {
  capture: { type: 'deposit', room: onHold },
  cancel: { type: 'reversal', room: onHold },
  lapse: { type: 'reversal', room: onHold },
  refund: { type: 'return', room: refundable },
  dispute: { type: 'chargeback', room: disputable },
} as const;
export type Action = keyof typeof ACTIONS;

export const Notice = z.strictObject({ notify: z.boolean().default(true) });

export const ActionInput = Notice.extend({
  orderId: z.string().min(1).optional(),
  authorization: z.string().min(1).optional(),
  amount: z.string().optional(),
  inquiry: z.boolean().default(false),
});
type ActionInput = z.infer<typeof ActionInput>;

export const DisputeInput = Notice.extend({
  state: z.enum(DISPUTE_STATES),
  answered: z.boolean().optional(),
});

/** More than an order ever has. */
const MOST_AUTHORIZATIONS = 1000;

async function byReference(
  books: Books,
  type: Booked['type'],
  reference: string,
  what: string,
): Promise<Booked> {
  const [booked] = await books.find({ requestId: requestIdOf(reference) });
  if (booked?.type !== type) throw notFound(what, reference);
  return booked;
}

async function candidates(
  books: Books,
  { orderId, authorization }: ActionInput,
): Promise<Booked[]> {
  if (authorization)
    return [await byReference(books, 'authorization', authorization, 'authorization')];
  if (!orderId) throw invalid('invalid_request', 'Give an orderId or an authorization.', 'orderId');
  const found = await books.authorizations(orderId, MOST_AUTHORIZATIONS);
  if (found.length === 0) throw notFound('authorized order', orderId, 'orderId');
  return found;
}

function takesMoney(state: DisputeState): boolean {
  return state === 'open' || state === 'lost';
}

/** On the latest authorization that has room for it. `pageUrl` is where a dispute can be answered. */
export async function act(
  books: Books,
  action: Action,
  input: ActionInput,
  pageUrl: string,
): Promise<Booked> {
  const { type, room } = ACTIONS[action];
  if (type === 'reversal' && input.amount !== undefined)
    throw invalid(
      'invalid_request',
      `A ${action} frees all that is held, and takes no amount.`,
      'amount',
    );
  for (const { request, chain } of await candidates(books, input)) {
    const { currency } = amountOf(request);
    const most = room(await books.find({ chain }));
    const amount =
      input.amount === undefined
        ? most
        : BigInt(Money.parsePositive(input.amount, currency, 'amount').toMinor());
    if (amount <= 0n || amount > most) continue;

    const details: Details = { outside: true };
    if (action === 'lapse') details.lapsed = true;
    if (action === 'dispute') {
      const url = `${pageUrl}?${new URLSearchParams({ orderId: request.orderId ?? '' })}`;
      details.dispute = { state: input.inquiry ? 'inquiry' : 'open', answered: false, url };
    }
    const requestId = `${action}_${randomBytes(10).toString('hex')}`;
    return {
      requestId,
      type,
      chain,
      request: { ...request, requestId, amount: String(amount), subsequentAuthReason: undefined },
      reply: { requestId, status: 'ACCEPT', transactionId: referenceOf({ requestId }) },
      moved: !details.dispute || takesMoney(details.dispute.state),
      details,
      createdAt: books.now(),
    };
  }
  const what = room === onHold ? 'on hold' : `left to ${action}`;
  throw conflict(
    'not_possible',
    input.amount ? `Less than ${input.amount} is ${what}.` : `Nothing is ${what}.`,
  );
}

/** A dispute only moves on, though a bank may turn a loss into a win. */
function statesAfter(state: DisputeState): DisputeState[] {
  return DISPUTE_STATES.slice(DISPUTE_STATES.indexOf(state) + 1);
}

export async function changeDispute(
  books: Books,
  reference: string,
  { state, answered }: z.infer<typeof DisputeInput>,
): Promise<Booked> {
  const booked = await byReference(books, 'chargeback', reference, 'dispute');
  const before = required(booked.details.dispute, 'dispute');
  const stays = state === before.state;
  if (!stays && !statesAfter(before.state).includes(state))
    throw conflict('not_possible', `A dispute cannot go from ${before.state} to ${state}.`);
  const dispute = { ...before, state, answered: (stays && before.answered) || (answered ?? false) };
  return { ...booked, moved: takesMoney(state), details: { ...booked.details, dispute } };
}

/** Any refund that was made, whoever asked for it. */
export async function failRefund(books: Books, reference: string): Promise<Booked> {
  const booked = await byReference(books, 'return', reference, 'refund');
  if (!booked.moved) throw conflict('not_possible', 'This refund has failed already.');
  if (booked.chain === booked.requestId)
    throw conflict('not_possible', 'This is a payout, and no refund.');
  const failureCode = 'ACCOUNT_CLOSED';
  return {
    ...booked,
    moved: false,
    reply: { requestId: booked.requestId, status: 'REJECT', reasonCode: failureCode },
    details: { ...booked.details, failureCode },
  };
}
