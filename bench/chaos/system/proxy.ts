/** A bad network between the workers and the processor. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Webhook } from 'standardwebhooks';
import type { Lifetime } from '../../../cli/lifetime.ts';
import { CREDENTIALS } from '../../../sandbox/credentials.ts';
import { readJson } from '../amounts.ts';
import type { Random } from '../random.ts';
import { Tally } from '../tally.ts';
import type { Certificate } from './certificate.ts';
import { type Reply, serve } from './serve.ts';

/** How long the product is told to wait for the processor. A late message takes longer. */
export const PROCESSOR_TIMEOUT_MS = 2000;

const FAULTS = {
  none: 70,
  requestDropped: 3,
  requestLate: 2,
  requestRepeated: 4,
  replyDropped: 5,
  replyDelayed: 6,
  replyLate: 2,
  replyRepeated: 6,
  replyToAnother: 2,
};

export class FaultyProxy {
  readonly faults = new Tally();
  /** Where the product takes the processor's events. */
  apiUrls: string[] = [];
  /** Calls that may yet change the processor's books or ours. */
  inFlight = 0;
  isCalm = false;
  private previous: Reply | undefined;
  private readonly target: string;
  private readonly random: Random;

  constructor(target: string, random: Random) {
    this.target = target;
    this.random = random;
  }

  listen(lifetime: Lifetime, certificate: Certificate): Promise<string> {
    return serve(lifetime, certificate, ({ url, headers: { authorization = '' } }, body) =>
      this.tracked(
        this.meddle(readJson<{ processorId: string }>(body).processorId, async () => {
          const headers = { authorization, 'content-type': 'application/json' };
          const reply = await fetch(`${this.target}${url}`, { method: 'POST', headers, body });
          return { status: reply.status, body: await reply.text() };
        }),
      ),
    );
  }

  private async meddle(
    processorId: string,
    forward: () => Promise<Reply>,
  ): Promise<Reply | 'hang up'> {
    const fault = this.isCalm ? 'none' : this.random.weighted(FAULTS);
    const lateMs = PROCESSOR_TIMEOUT_MS + this.random.below(2000);
    if (fault !== 'none') this.faults.add(fault);
    if (fault === 'requestDropped') return 'hang up';
    if (fault === 'requestLate') await sleep(lateMs);
    if (fault === 'requestRepeated') this.later(forward);
    const reply = await forward();
    const { previous } = this;
    this.previous = reply;
    if (fault === 'replyDropped') return 'hang up';
    if (fault === 'replyToAnother') return previous ?? 'hang up';
    if (fault === 'replyDelayed') await sleep(this.random.below(PROCESSOR_TIMEOUT_MS / 2));
    if (fault === 'replyLate') await sleep(lateMs);
    // HTTP has one reply to a request, so the repeats go as signed events, one to each API.
    if (fault === 'replyRepeated')
      for (const url of this.apiUrls)
        this.later(() => sendEvent(`${url}/v1/processors/${processorId}/events`, reply.body));
    return reply;
  }

  /** Often at once, to race with the original. It may meet a dead process, and is then lost. */
  private later(send: () => Promise<unknown>): void {
    const afterMs = this.random.chance(50) ? 0 : this.random.below(2000);
    this.tracked(sleep(afterMs).then(send)).catch(() => {});
  }

  private tracked<T>(call: Promise<T>): Promise<T> {
    this.inFlight += 1;
    return call.finally(() => {
      this.inFlight -= 1;
    });
  }
}

async function sendEvent(url: string, body: string): Promise<void> {
  const [id, now] = [randomUUID(), new Date()];
  const headers = {
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
    'webhook-signature': new Webhook(CREDENTIALS.eventSecret).sign(id, now, body),
  };
  const signal = AbortSignal.timeout(15_000);
  await (await fetch(url, { method: 'POST', headers, body, signal })).arrayBuffer();
}
