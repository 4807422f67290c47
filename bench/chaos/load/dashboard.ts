/** The processor's side of a story: what is done there, and what becomes of the event that tells of it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { decimal } from '../amounts.ts';
import type { Random } from '../random.ts';
import type { Outside, Story } from '../story.ts';
import { Tally } from '../tally.ts';

export interface Notice {
  orderId: string;
  /** Among its order's events. */
  index: number;
}

export interface Event extends Notice {
  about: Outside;
  state: Outside['states'][number];
}

export interface DashboardOptions {
  sandboxUrl: string;
  apiUrls: string[];
  random: Random;
  patienceMs: number;
  signal: AbortSignal;
}

export class Dashboard {
  readonly faults = new Tally();
  /** Answers that no outage excuses. */
  readonly errors: string[] = [];
  private readonly options: DashboardOptions;

  constructor(options: DashboardOptions) {
    this.options = options;
  }

  /** Undefined if the processor has no room for it. */
  async start(
    story: Story,
    action: Outside['action'],
    amount: bigint,
    state: Event['state'] = 'made',
  ): Promise<Event | undefined> {
    const isRelease = action === 'cancel' || action === 'lapse';
    const reference = await this.post(action, {
      orderId: story.orderId,
      amount: isRelease ? undefined : decimal(amount, story.currency),
      inquiry: state === 'inquiry',
    });
    if (!reference) return undefined;
    const about: Outside = { action, reference, amount, states: [], heard: [] };
    story.outside.push(about);
    return eventOf(story, about, state);
  }

  async change(story: Story, about: Outside, state: Event['state']): Promise<Event> {
    const { reference } = about;
    const done = await (state === 'failed'
      ? this.post(`refunds/${reference}/fail`, {})
      : this.post(`disputes/${reference}`, { state }));
    if (!done) throw new Error(`The sandbox would not make ${reference} ${state}.`);
    return eventOf(story, about, state);
  }

  /** The customer answers on their bank's page. */
  async confirm(
    story: Story,
    paymentId: string,
    url: string,
    answer: 'approve' | 'decline',
  ): Promise<Notice> {
    const notice = nextNotice(story);
    story.atTheBank[paymentId] = answer;
    const body = new URLSearchParams({ answer });
    const response = await fetch(url, { method: 'POST', body, redirect: 'manual' });
    const text = await response.text();
    if (response.status >= 400) throw new Error(`The sandbox's ${url}: ${text}`);
    return notice;
  }

  /** Until it is taken, as a processor would. */
  async deliver(processorId: string, event: Notice | Event): Promise<void> {
    const { sandboxUrl, apiUrls, random, patienceMs, signal } = this.options;
    const { orderId, index } = event;
    for (
      const deadline = Date.now() + patienceMs;
      Date.now() < deadline && !signal.aborted;
      await sleep(300)
    ) {
      const listed = await fetch(`${sandboxUrl}/dashboard/events?orderId=${orderId}`);
      const { data } = (await listed.json()) as { data: RequestInit[] };
      const request = { ...data[index], method: 'POST', signal: AbortSignal.timeout(20_000) };
      const status = await fetch(
        `${random.pick(apiUrls)}/v1/processors/${processorId}/events`,
        request,
      )
        .then((response) => response.arrayBuffer().then(() => response.status))
        .catch(() => 503);
      if (status === 503) continue;
      if (status !== 204) this.errors.push(`an event for ${orderId} answered ${status}`);
      else if ('about' in event) event.about.heard.push(event.state);
      return;
    }
    this.errors.push(`an event for ${orderId} was never taken`);
  }

  private async post(path: string, body: object): Promise<string | undefined> {
    const response = await fetch(`${this.options.sandboxUrl}/dashboard/${path}`, {
      method: 'POST',
      body: JSON.stringify({ ...body, notify: false }),
    });
    const text = await response.text();
    if (!response.ok && response.status !== 409) throw new Error(`The sandbox's ${path}: ${text}`);
    return (JSON.parse(text) as { reference?: string }).reference;
  }
}

/** The sandbox keeps one event for each answer at the bank, and one for each state of a movement. */
function nextNotice({ orderId, outside, atTheBank }: Story): Notice {
  const index = Object.keys(atTheBank).length + outside.flatMap(({ states }) => states).length;
  return { orderId, index };
}

function eventOf(story: Story, about: Outside, state: Event['state']): Event {
  const notice = nextNotice(story);
  about.states.push(state);
  return { ...notice, about, state };
}
