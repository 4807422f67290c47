import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { CommandError } from '../command-error.ts';

/** The demo reads answers as any client would, and checks each value that it relies on. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type Json = any;

const PATIENCE_MS = 30_000;

/** Makes the demo's requests, says what happens, and stops at the first result that is off. */
export class DemoClient {
  checks = 0;
  private readonly apiUrl: string;
  private readonly apiKey: string;
  private readonly signal: AbortSignal | undefined;

  constructor(apiUrl: string, apiKey: string, signal?: AbortSignal) {
    this.apiUrl = apiUrl;
    this.apiKey = apiKey;
    this.signal = signal;
  }

  heading(title: string): void {
    console.log(`\n${title}`);
  }

  /** `line` is such as `PUT /v1/orders/1`. Any status but 2xx must be announced with `refused`. */
  async call(
    line: string,
    body?: object,
    options: { token?: string; refused?: number; key?: string } = {},
  ): Promise<Json> {
    const [method, target = ''] = line.split(' ');
    const form = body instanceof URLSearchParams;
    const response = await fetch(new URL(target, this.apiUrl), {
      method,
      headers: {
        authorization: `Bearer ${options.token ?? this.apiKey}`,
        ...(options.key && { 'idempotency-key': options.key }),
        ...(form ? {} : { 'content-type': 'application/json' }),
      },
      body: form ? body : JSON.stringify(body),
      signal: this.signal,
    });
    const text = await response.text();
    if (options.refused ? response.status !== options.refused : !response.ok) {
      throw new CommandError(`  ✗ ${line} answered ${response.status}: ${text}`);
    }
    return text ? JSON.parse(text) : null;
  }

  /** Reads until `done` holds, as a client does after a 202. */
  async until(line: string, done: (answer: Json) => boolean, token?: string): Promise<Json> {
    const deadline = Date.now() + PATIENCE_MS;
    for (;;) {
      const answer = await this.call(line, undefined, { token });
      if (done(answer) || Date.now() > deadline) return answer;
      await sleep(100);
    }
  }

  check(claim: string, actual: unknown, expected: unknown): void {
    if (!isDeepStrictEqual(actual, expected)) {
      throw new CommandError(
        `  ✗ ${claim}: expected ${JSON.stringify(expected)}, got ${JSON.stringify(actual)}`,
      );
    }
    this.checks += 1;
    console.log(`  ✓ ${claim}`);
  }
}
