/** A client that sends a request again, under the same key, until it has an outcome or a refusal. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { readJson } from '../cents.ts';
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
}

export interface Credentials {
  apiKey: string;
  /** With `expired`, a token other than that one. */
  staffToken(expired?: string): Promise<string>;
}

export interface ClientOptions {
  apiUrls: string[];
  credentials: Credentials;
  random: Random;
  patienceMs: number;
  signal: AbortSignal;
}

export class Client {
  readonly faults = new Tally();
  /** Why attempts brought no outcome. */
  readonly retries = new Tally();
  /** Answers that no outage excuses. */
  readonly errors: string[] = [];
  gaveUp = false;
  private readonly options: ClientOptions;

  constructor(options: ClientOptions) {
    this.options = options;
  }

  async send<Answer extends { id: string }>(request: Request<Answer>): Promise<Told<Answer>> {
    const { random, patienceMs, signal } = this.options;
    const told: Told<Answer> = { request: `${request.method ?? 'POST'} ${request.path}`, ids: [] };
    const [key, deadline] = [randomUUID(), Date.now() + patienceMs];
    const attempt = (timeoutMs = ATTEMPT_TIMEOUT_MS): Promise<void> =>
      this.attempt(request, request.asksAfresh ? randomUUID() : key, told, timeoutMs);
    while (Date.now() < deadline && !signal.aborted) {
      const fault = random.weighted({ none: 85, hungUp: 5, sentTwice: 5, sentAgain: 5 });
      if (fault !== 'none') this.faults.add(fault);
      if (fault === 'hungUp') await attempt(1 + random.below(100));
      else if (fault === 'sentTwice') await Promise.all([attempt(), attempt()]);
      else await attempt();
      if (fault === 'sentAgain') await attempt();
      if (told.outcome || told.refusal) return told;
      await sleep(100 + random.below(400));
    }
    this.gaveUp = true;
    return told;
  }

  /** For what the run cannot do without. */
  async demand<Answer extends { id: string }>(request: Request<Answer>): Promise<Answer> {
    const told = await this.send(request);
    if (told.outcome) return told.outcome;
    throw new Error(`${told.request}: ${told.refusal ?? 'no answer'}`);
  }

  private async attempt<Answer extends { id: string }>(
    { method = 'POST', path, body, done = () => true }: Request<Answer>,
    key: string,
    told: Told<Answer>,
    timeoutMs: number,
  ): Promise<void> {
    const { apiUrls, credentials, random } = this.options;
    const asStaff = path.startsWith('/cc');
    let [status, text] = [0, ''];
    try {
      const token = asStaff ? await credentials.staffToken() : credentials.apiKey;
      const response = await fetch(`${random.pick(apiUrls)}${path}`, {
        method,
        headers: {
          authorization: `Bearer ${token}`,
          'content-type': 'application/json',
          'idempotency-key': key,
        },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(timeoutMs),
      });
      [status, text] = [response.status, await response.text()];
      if (status === 401 && asStaff) return void (await credentials.staffToken(token));
    } catch {
      return this.retries.add('noAnswer');
    }
    if (status === 503) this.retries.add('unavailable');
    else if (status >= 500) this.errors.push(`${told.request} answered ${status}`);
    else if (status >= 400) told.refusal = text;
    else {
      const answer = readJson<Answer>(text);
      told.ids.push(answer.id);
      if (status !== 202 && done(answer)) told.outcome = answer;
      else this.retries.add('stillRunning');
    }
  }
}
