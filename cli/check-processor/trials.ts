/** What every processor must do, as far as that shows without its dashboard. The contract suite runs these too. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Processor, ProcessorRequest } from '../../connectors/processors/processor.ts';
import { Money } from '../../core/money/money.ts';
import type { CaptureMovement, News, RefundMovement } from '../../core/processors/movement.ts';
import type { Outcome } from '../../core/processors/operation.ts';
import { required } from '../../core/refusal.ts';
import { later, MINUTE_MS, SECOND_MS } from '../../core/time.ts';
import { requestFor, type Sent, type Till } from './till.ts';
import { demand, explain, NotTried, Wrong } from './verdicts.ts';

export type Card = 'good' | 'declined' | 'challenged';

export interface Account {
  processor: Processor;
  /** The same, with secrets that are a little off. */
  impostor: Processor;
  /** Asked for each use, since a token may be good for only one. */
  token(card: Card): string | undefined;
  amount: Money;
  /** How long a list may take to show what has just happened. */
  listLagMs: number;
}

export interface Bench extends Account {
  till: Till;
  startedAt: Date;
  /** The payment that the first trials take through its life. */
  payment: { authorization?: Sent; movements: Sent[] };
}

const CLOCK_MARGIN_MS = 5 * MINUTE_MS;
const MOST_PAGES = 50;

function cardRequest(
  { token, amount }: Account,
  card: Card,
  details: Partial<ProcessorRequest> = {},
): ProcessorRequest {
  const given = token(card);
  if (!given) throw new NotTried(`it needs --${card}-token`);
  return requestFor(amount, { token: given, ...details });
}

async function hold(bench: Bench, details?: Partial<ProcessorRequest>): Promise<Sent> {
  const sent = await bench.till.authorize(cardRequest(bench, 'good', details));
  demand(sent.outcome, 'approved', `An authorization of ${sent.request.amount.describe()}`);
  return sent;
}

function paymentOf({ payment }: Bench, movements: number): ProcessorRequest {
  if (!payment.authorization || payment.movements.length < movements)
    throw new NotTried('it builds on a step that failed');
  return payment.authorization.request;
}

function share(amount: Money, tenths: number): Money {
  return Money.fromMinor(amount.minor.times(tenths).divToInt(10), amount.currency);
}

async function actsOnce({ till }: Bench, sent: Sent): Promise<void> {
  const [first, again] = [demand(sent.outcome, 'approved', 'It'), await till.repeat(sent)];
  const why =
    'We repeat a request under its key when a reply is lost, and it must get the same answer.';
  const { reference } = demand(again, 'approved', 'The repeat', why);
  if (reference !== first.reference)
    throw new Wrong(
      `The first was ${first.reference} and its repeat ${reference}, so it may have acted twice. ${why}`,
    );
}

function refused(outcome: Outcome, what: string): void {
  if (outcome.state === 'approved') throw new Wrong(`${what} was approved.`);
  if (outcome.state !== 'declined' && outcome.state !== 'rejected')
    throw new Wrong(`${what} should be refused, but ${explain(outcome)}`);
}

async function releases(bench: Bench, forgotten: Partial<ProcessorRequest>): Promise<void> {
  const { till, amount } = bench;
  const { request } = await hold(bench);
  const { outcome } = await till.draw('reverse', request, amount, { ...request, ...forgotten });
  demand(outcome, 'approved', 'The release');
  refused((await till.draw('capture', request, amount)).outcome, 'A capture after the release');
}

function reportOf(
  news: readonly News[],
  { type, request }: Sent,
): CaptureMovement | RefundMovement | undefined {
  return news
    .filter((it) => it.type === 'capture' || it.type === 'refund')
    .find((it) => it.type === type && it.reference === request.reference);
}

function checkListed(news: readonly News[], { payment }: Bench): void {
  for (const sent of payment.movements) {
    const { key, reference, amount } = sent.request;
    const [told, what] = [reportOf(news, sent), `The ${sent.type} ${reference}`];
    if (!told) throw new Wrong(`${what} is not in the list.`);
    if (!told.amount.equals(amount))
      throw new Wrong(
        `${what} is listed as ${told.amount.describe()}, and was ${amount.describe()}.`,
      );
    if (told.key !== key)
      throw new Wrong(
        `${what} is listed without our key, so it could be taken for someone else's.`,
      );
  }
}

async function listed({ processor: { listMovements }, startedAt }: Bench): Promise<News[]> {
  if (!listMovements) throw new NotTried('it is not set to list movements');
  const period = {
    since: later(startedAt, -CLOCK_MARGIN_MS),
    until: later(new Date(), CLOCK_MARGIN_MS),
  };
  const news: News[] = [];
  let cursor: string | null = null;
  for (let count = 0; count < MOST_PAGES; count += 1) {
    const page = await listMovements({ ...period, cursor });
    if ('cause' in page) throw new Wrong(`There is no list: ${explain(page)}`);
    news.push(...page.news);
    cursor = page.cursor;
    if (cursor === null) return news;
  }
  throw new Wrong(`The list of the last few minutes has not ended after ${MOST_PAGES} pages.`);
}

/** In order. If the first fails, no other can tell anything. */
export const TRIALS: Record<string, (bench: Bench) => Promise<void>> = {
  async 'An authorization'(bench) {
    bench.payment.authorization = await hold(bench);
  },

  async 'The same authorization again'(bench) {
    await actsOnce(bench, required(bench.payment.authorization, 'authorization'));
  },

  async 'A capture of a part, sent twice'(bench) {
    const sent = await bench.till.draw('capture', paymentOf(bench, 0), share(bench.amount, 6));
    await actsOnce(bench, sent);
    bench.payment.movements.push(sent);
  },

  async 'A refund of a part, sent twice'(bench) {
    const sent = await bench.till.draw('refund', paymentOf(bench, 1), share(bench.amount, 2));
    await actsOnce(bench, sent);
    bench.payment.movements.push(sent);
  },

  async 'A refund of what is left, and no more'(bench) {
    const { till, amount, payment } = bench;
    const [authorization, left] = [paymentOf(bench, 2), share(amount, 6).minus(share(amount, 2))];
    const tooMuch = left.plus(Money.fromMinor('1', amount.currency));
    refused(
      (await till.draw('refund', authorization, tooMuch)).outcome,
      `A refund of ${tooMuch.describe()}, with ${left} left,`,
    );
    const sent = await till.draw('refund', authorization, left);
    demand(
      sent.outcome,
      'approved',
      `A refund of the last ${left.describe()}`,
      'The repeat of the refund before may have been paid too.',
    );
    payment.movements.push(sent);
  },

  'A release': (bench) => releases(bench, {}),

  'A release of an authorization whose reply was lost': (bench) =>
    releases(bench, { reference: null }),

  async 'A release that overtakes its authorization'(bench) {
    const request = cardRequest(bench, 'good');
    demand(
      (await bench.till.draw('reverse', request, bench.amount)).outcome,
      'approved',
      'The release',
    );
    const late = await bench.till.authorize({ ...request, isRepeat: true });
    refused(late.outcome, 'The authorization that came after its release');
  },

  async 'A card that is declined'(bench) {
    demand((await bench.till.authorize(cardRequest(bench, 'declined'))).outcome, 'declined', 'It');
  },

  async 'A card that needs the customer'(bench) {
    const { outcome } = await bench.till.authorize(cardRequest(bench, 'challenged'));
    if (!demand(outcome, 'requiresAction', 'It').actionUrl)
      throw new Wrong('There is no page to send the customer to.');
  },

  async 'A saved card, charged without the customer'(bench) {
    const { processor, amount } = bench;
    if (!processor.tokenize) throw new NotTried('it saves no cards');
    const source = { type: 'creditCard', flow: 'standard' };
    const saving = cardRequest(bench, 'good', {
      source,
      orderId: null,
      amount: Money.zero(amount.currency),
    });
    const { token } = demand(await processor.tokenize(saving), 'approved', 'Saving the card');
    if (!token) throw new Wrong('The card was saved, but no token came back.');
    const { reference } = (await hold(bench, { token })).request;
    const first = { firstReference: required(reference, 'reference'), firstAmount: amount };
    await hold(bench, { token, subsequent: { cause: 'reauthorization', ...first } });
  },

  async 'The minimum amount'(bench) {
    const { currency } = bench.amount;
    const minimum = bench.processor.traits.minimums[currency.code];
    if (!minimum) throw new NotTried(`none is set for ${currency.code}`);
    const amount = Money.parse(minimum, currency, 'The minimum');
    if (amount.minor.lte(1)) throw new NotTried('nothing is below it');
    await hold(bench, { amount });
    const less = amount.minus(Money.fromMinor('1', currency));
    const { outcome } = await bench.till.authorize(cardRequest(bench, 'good', { amount: less }));
    if (outcome.state !== 'rejected' || outcome.fault !== 'amount_below_minimum')
      throw new Wrong(
        `${less.describe()} should be too little, but ${explain(outcome)} Is the minimum set right?`,
      );
  },

  async 'Wrong credentials'(bench) {
    const { outcome } = await bench.till.authorize(cardRequest(bench, 'good'), bench.impostor);
    if (outcome.state !== 'rejected' || outcome.fault !== 'processor_credentials_refused')
      throw new Wrong(`They should be refused as such, with 401, but ${explain(outcome)}`);
  },

  async "One payment's movements"(bench) {
    if (!bench.processor.inspect) throw new NotTried('it is not set to list movements');
    const read = await bench.processor.inspect(paymentOf(bench, 1));
    if ('cause' in read) throw new Wrong(`There is no list: ${explain(read)}`);
    checkListed(read.news, bench);
  },

  async "A period's movements"(bench) {
    paymentOf(bench, 1);
    const deadline = Date.now() + bench.listLagMs;
    for (;;) {
      const news = await listed(bench);
      const isAllThere = bench.payment.movements.every((sent) => reportOf(news, sent));
      if (isAllThere || Date.now() >= deadline) return checkListed(news, bench);
      await sleep(2 * SECOND_MS);
    }
  },
};
