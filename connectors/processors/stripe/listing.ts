/**
 * Stripe's events say what has changed in a period, and are kept for 30 days. For a period that
 * starts earlier we go through the objects themselves, which can be listed only by when they were
 * made. A cursor is the name of a list and the last id that was read from it.
 */

import type Stripe from 'stripe';
import type { News } from '../../../core/processors/movement.ts';
import { required } from '../../../core/refusal.ts';
import { DAY_MS, SECOND_MS } from '../../../core/time.ts';
import type { MovementPage } from '../processor.ts';
import { newsOf } from './events.ts';
import { disputeMovements, intentMovements, realRefunds } from './movements.ts';
import { dateOf, failureOf } from './objects.ts';

/** Each refund that is not ours costs a call, so a page is kept short. */
const PAGE_SIZE = 50;

/** A day short of what Stripe keeps, so that none goes while we read. */
const EVENTS_KEPT_MS = 29 * DAY_MS;

const MOVEMENT_EVENTS: Stripe.Event.Type[] = [
  'payment_intent.succeeded',
  'payment_intent.canceled',
  'refund.created',
  'refund.updated',
  'refund.failed',
  'charge.dispute.created',
  'charge.dispute.updated',
  'charge.dispute.closed',
];

interface Query {
  created: { gte: number; lte: number };
  limit: number;
  starting_after: string | undefined;
}

interface List {
  /** For how long after it is made one of its objects can still change. */
  changesForDays: number;
  next?: string;
  read(
    stripe: Stripe,
    query: Query,
    since: Date,
  ): Promise<[Stripe.ApiList<{ id: string }>, News[]]>;
}

const LISTS: Record<string, List> = {
  events: {
    changesForDays: 0,
    async read(stripe, query) {
      const page = await stripe.events.list({ ...query, types: MOVEMENT_EVENTS });
      const news: News[] = [];
      for (const event of page.data.toReversed()) news.push(...(await newsOf(stripe, event)));
      return [page, news];
    },
  },
  intents: {
    changesForDays: 31,
    next: 'refunds',
    async read(stripe, query) {
      const page = await stripe.paymentIntents.list(query);
      return [page, page.data.flatMap((intent) => intentMovements(intent, new Date()))];
    },
  },
  refunds: {
    changesForDays: 31,
    next: 'disputes',
    async read(stripe, query, since) {
      const page = await stripe.refunds.list(query);
      const changed = page.data.filter((it) => dateOf(it.created + 1) > since || failureOf(it));
      return [page, await realRefunds(stripe, changed)];
    },
  },
  disputes: {
    changesForDays: 366,
    async read(stripe, query) {
      const page = await stripe.disputes.list(query);
      return [page, page.data.flatMap(disputeMovements)];
    },
  },
};

export async function listMovements(
  stripe: Stripe,
  { since, until, cursor }: MovementPage,
): Promise<{ news: News[]; cursor: string | null }> {
  const first = Date.now() - since.getTime() < EVENTS_KEPT_MS ? 'events' : 'intents';
  const [name = first, after] = cursor?.split(':') ?? [];
  const { changesForDays, next = null, read } = required(LISTS[name], `list "${name}"`);
  const created = {
    gte: Math.max(0, Math.floor((since.getTime() - changesForDays * DAY_MS) / SECOND_MS)),
    lte: Math.floor(until.getTime() / SECOND_MS),
  };
  const query = { created, limit: PAGE_SIZE, starting_after: after };
  const [{ data, has_more }, news] = await read(stripe, query, since);
  return { news, cursor: has_more ? `${name}:${data.at(-1)?.id}` : next };
}
