/** A client that sends a request again, under the same key, until it has an outcome or a refusal. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { readJson } from '../amounts.ts';
import type { Random } from '../random.ts';
import type { Told } from '../story.ts';
import { Tally } from '../tally.ts';

const ATTEMPT_TIMEOUT_MS = 20_000;

export interface Request<Answer> {
  method?: 'GET' | 'POST' | 'PUT';
  path: string;
  body?: object;
  /** Each attempt is a request of its own, and no repeat. */
  asksAfresh?: boolean;
  /** For the routes that answer 200, and not 202, while the work goes on. */
  done?(answer: Answer): boolean;
  /** A 202 is the outcome, since the rest is up to the client. */
  takesAccepted?: boolean;
  /** What the client does about an answer that is no outcome yet. Its time costs no patience. */
  meanwhile?(answer: Answer): Promise<void>;
}

/** What all the shops' clients have met. */
export class Traffic {
  readonly faults = new Tally();
  /** Why attempts brought no outcome. */
  readonly retries = new Tally();
  /** Answers that no outage excuses. */
  readonly errors: string[] = [];
  gaveUp = false;
}

export interface Credentials {
  apiKey: string;
  /** With `expired`, a token other than that one. */
  staffToken(expired?: string): Promise<string>;
}

export interface ClientOptions {
  apiUrls: string[];
  credentials: Credentials;
  traffic: Traffic;
  random: Random;
  patienceMs: number;
  signal: AbortSignal;
}

export class Client {
  private readonly options: ClientOptions;

  constructor(options: ClientOptions) {
    this.options = options;
  }

  /** Once the run has failed, each further request would only use up the whole patience again. */
  get gaveUp(): boolean {
    return this.options.traffic.gaveUp || this.options.signal.aborted;
  }

  async send<Answer extends object>(request: Request<Answer>): Promise<Told<Answer>> {
    const { random, traffic } = this.options;
    const told: Told<Answer> = { request: `${request.method ?? 'POST'} ${request.path}`, ids: [] };
    const key = randomUUID();
    let latest: Answer | undefined;
    const attempt = async (timeoutMs = ATTEMPT_TIMEOUT_MS): Promise<void> => {
      const used = request.asksAfresh ? randomUUID() : key;
      latest = (await this.attempt(request, used, told, timeoutMs)) ?? latest;
    };
    await this.keepTrying(
      async () => {
        const fault = random.weighted({ none: 85, hungUp: 5, sentTwice: 5, sentAgain: 5 });
        if (fault !== 'none') traffic.faults.add(fault);
        if (fault === 'hungUp') await attempt(1 + random.below(100));
        else if (fault === 'sentTwice') await Promise.all([attempt(), attempt()]);
        else await attempt();
        if (fault === 'sentAgain') await attempt();
        return told.outcome ?? told.refusal;
      },
      async () => latest && request.meanwhile?.(latest),
    );
    return told;
  }

  /** Reads until `done`. */
  follow<Answer extends object>(
    path: string,
    done: (answer: Answer) => boolean = () => true,
  ): Promise<Told<Answer>> {
    return this.send({ method: 'GET', path, done });
  }

  /** For what the run cannot do without. */
  async demand<Answer extends { id: string }>(request: Request<Answer>): Promise<Answer> {
    const told = await this.send(request);
    if (told.outcome) return told.outcome;
    throw new Error(`${told.request}: ${told.refusal ?? 'no answer'}`);
  }

  /** One request for a page, as a shopper's browser makes it. Undefined if it met an outage. */
  async browse(path: string, form?: Record<string, string>): Promise<string | undefined> {
    const request = { method: form ? 'POST' : 'GET', body: form && new URLSearchParams(form) };
    return (await this.exchange(path, { ...request, redirect: 'manual' }))?.text;
  }

  /** Until it has a result. Undefined if patience runs out. */
  async keepTrying<T>(
    attempt: () => Promise<T | undefined>,
    between?: () => Promise<unknown>,
  ): Promise<T | undefined> {
    const { random, patienceMs, signal, traffic } = this.options;
    for (let deadline = Date.now() + patienceMs; Date.now() < deadline && !signal.aborted; ) {
      const result = await attempt();
      if (result !== undefined) return result;
      const pausedMs = Date.now();
      await between?.();
      deadline += Date.now() - pausedMs;
      await sleep(100 + random.below(400));
    }
    traffic.gaveUp = true;
    return undefined;
  }

  private async attempt<Answer extends object>(
    { method = 'POST', path, body, done = () => true, takesAccepted }: Request<Answer>,
    key: string,
    told: Told<Answer>,
    timeoutMs: number,
  ): Promise<Answer | undefined> {
    const { credentials, traffic } = this.options;
    const asStaff = path.startsWith('/cc');
    const token = asStaff ? await credentials.staffToken() : credentials.apiKey;
    const headers = {
      authorization: `Bearer ${token}`,
      'content-type': 'application/json',
      'idempotency-key': key,
    };
    const reply = await this.exchange(
      path,
      { method, headers, body: JSON.stringify(body) },
      timeoutMs,
    );
    if (!reply) return undefined;
    if (reply.status === 401 && asStaff) {
      await credentials.staffToken(token).catch(() => traffic.retries.add('noAnswer'));
      return undefined;
    }
    if (reply.status >= 400) {
      told.refusal = reply.text;
      return undefined;
    }
    const answer = readJson<Answer & { id?: string }>(reply.text);
    if (answer.id) told.ids.push(answer.id);
    if ((reply.status !== 202 || takesAccepted) && done(answer)) told.outcome = answer;
    else traffic.retries.add('stillRunning');
    return answer;
  }

  /** Undefined for no answer, and for a 5xx. */
  private async exchange(
    path: string,
    request: RequestInit,
    timeoutMs = ATTEMPT_TIMEOUT_MS,
  ): Promise<{ status: number; text: string } | undefined> {
    const { apiUrls, random, traffic } = this.options;
    const signal = AbortSignal.timeout(timeoutMs);
    const reply = await fetch(`${random.pick(apiUrls)}${path}`, { ...request, signal })
      .then(async (response) => ({ status: response.status, text: await response.text() }))
      .catch(() => undefined);
    if (!reply) traffic.retries.add('noAnswer');
    else if (reply.status < 500) return reply;
    else if (reply.status === 503) traffic.retries.add('unavailable');
    else traffic.errors.push(`${request.method} ${path} answered ${reply.status}`);
    return undefined;
  }
}
