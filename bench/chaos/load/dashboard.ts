/** The processor's side of a story: what is done there, and what becomes of the event that tells of it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { dollars } from '../cents.ts';
import type { Random } from '../random.ts';
import type { Outside, Story } from '../story.ts';
import { Tally } from '../tally.ts';

export interface Event {
  orderId: string;
  /** Among its order's events. */
  index: number;
  about: Outside;
  state: Outside['states'][number];
}

export interface DashboardOptions {
  sandboxUrl: string;
  eventUrls: string[];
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
      amount: isRelease ? undefined : dollars(amount),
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

  /** Until it is taken, as a processor would. */
  async deliver({ orderId, index, about, state }: Event): Promise<void> {
    const { sandboxUrl, eventUrls, random, patienceMs, signal } = this.options;
    for (
      const deadline = Date.now() + patienceMs;
      Date.now() < deadline && !signal.aborted;
      await sleep(300)
    ) {
      const listed = await fetch(`${sandboxUrl}/dashboard/events?orderId=${orderId}`);
      const { data } = (await listed.json()) as { data: RequestInit[] };
      const request = { ...data[index], method: 'POST', signal: AbortSignal.timeout(20_000) };
      const status = await fetch(random.pick(eventUrls), request)
        .then((response) => response.arrayBuffer().then(() => response.status))
        .catch(() => 503);
      if (status === 204) return void about.heard.push(state);
      if (status !== 503)
        return void this.errors.push(`an event for ${orderId} answered ${status}`);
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

function eventOf({ orderId, outside }: Story, about: Outside, state: Event['state']): Event {
  const index = outside.flatMap(({ states }) => states).length;
  about.states.push(state);
  return { orderId, index, about, state };
}
