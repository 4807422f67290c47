import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { isIP, type LookupFunction } from 'node:net';
import { Agent, request } from 'undici';
import type { AddressPolicy } from './address-policy.ts';

export interface HttpRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body: string;
  /** In place of `MAX_REPLY_BYTES`. */
  maxReplyBytes?: number;
}

export interface HttpReply {
  status: number;
  headers?: Record<string, string | string[] | undefined>;
  body: Buffer;
}

/** No reply that we can use. The other side may still have acted on the request. */
export interface HttpFailure {
  error: string;
}

export type Resolver = (hostname: string) => Promise<LookupAddress[]>;

export const MAX_REPLY_BYTES = 256 * 1024;

/** The only way out. Merchants choose the URLs, so none may lead into our own network. */
export class GuardedClient {
  private readonly allows: AddressPolicy;
  private readonly agent: Agent;

  constructor(allows: AddressPolicy, resolve: Resolver = (name) => lookup(name, { all: true })) {
    this.allows = allows;
    // The socket connects to the very addresses that were checked, so DNS cannot change in between.
    const guardedLookup: LookupFunction = (hostname, options, done) => {
      resolve(hostname).then(
        (addresses) => {
          const [first] = addresses;
          if (!first || !addresses.every(({ address }) => allows(address))) {
            done(new Error(`${hostname} resolves to an address that is not allowed`), '');
          } else if (options.all) done(null, addresses);
          else done(null, first.address, first.family);
        },
        (error: Error) => done(error, ''),
      );
    };
    this.agent = new Agent({ connect: { lookup: guardedLookup } });
  }

  /** Why we would not call this URL, as far as can be told without DNS. */
  faultOf(text: string): string | undefined {
    if (!URL.canParse(text)) return 'is not a URL';
    const url = new URL(text);
    if (url.protocol !== 'https:' && url.protocol !== 'http:') return 'must use https or http';
    if (url.username || url.password) return 'must not contain a user or password';
    const host = url.hostname.replace(/^\[|\]$/g, '');
    // A literal address is never looked up, so it has to be checked here.
    if (isIP(host) && !this.allows(host)) return 'names an address that is not allowed';
    return undefined;
  }

  /** The same for a URL that carries credentials or cards. Test mode excuses loopback from https. */
  secureFaultOf(text: string, dev: boolean): string | undefined {
    const fault = this.faultOf(text);
    if (fault) return fault;
    return new URL(text).protocol === 'https:' || (dev && isLoopback(text))
      ? undefined
      : 'must use https';
  }

  /** `timeoutMs` covers everything from the look-up to the last byte. */
  async send(outgoing: HttpRequest, timeoutMs: number): Promise<HttpReply | HttpFailure> {
    const fault = this.faultOf(outgoing.url);
    if (fault) return { error: `The URL ${fault}.` };
    const signal = AbortSignal.timeout(timeoutMs);
    const tooLate = { error: `No complete reply within ${timeoutMs} ms.` };
    const exchange = this.exchange(outgoing, signal).catch(
      ({ message, code }: NodeJS.ErrnoException) =>
        signal.aborted ? tooLate : { error: `The call failed: ${message || code}.` },
    );
    // undici does not heed the signal until it has a connection, and then sends nothing.
    return Promise.race([exchange, once(signal, 'abort').then(() => tooLate)]);
  }

  async close(): Promise<void> {
    await this.agent.destroy();
  }

  private async exchange(
    outgoing: HttpRequest,
    signal: AbortSignal,
  ): Promise<HttpReply | HttpFailure> {
    const { statusCode, headers, body } = await request(outgoing.url, {
      method: outgoing.method,
      headers: { 'user-agent': 'Tenderflow', ...outgoing.headers },
      body: outgoing.body || null,
      dispatcher: this.agent,
      signal,
    });
    const { maxReplyBytes = MAX_REPLY_BYTES } = outgoing;
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of body as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > maxReplyBytes) return { error: `The reply is over ${maxReplyBytes} bytes.` };
      chunks.push(chunk);
    }
    return { status: statusCode, headers, body: Buffer.concat(chunks) };
  }
}

export function isLoopback(url: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);
}

/** Why a reply's status is no success. Redirects are never followed. */
export function statusFault({ status }: HttpReply): string | undefined {
  if (status >= 200 && status < 300) return undefined;
  const hint = status >= 300 && status < 400 ? ', and redirects are not followed' : '';
  return `The reply has status ${status}${hint}.`;
}
