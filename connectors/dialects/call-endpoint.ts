import type { Endpoint, Exchange } from '../../core/callbacks/endpoint.ts';
import { storable } from '../../core/json.ts';
import { SECOND_MS } from '../../core/time.ts';
import type { GuardedClient } from '../http/guarded-client.ts';
import { textOf } from '../http/reply-text.ts';
import type { EndpointCall } from './dialect.ts';

/** Enough of a reply to see what went wrong. */
const LOGGED_REPLY_LENGTH = 4096;

export interface CallResult<Result> {
  /** Undefined if the call failed, in which case the exchange says why. */
  answer: Result | undefined;
  exchange: Exchange;
}

export async function callEndpoint<Result>(
  http: GuardedClient,
  endpoint: Endpoint,
  { request, read }: EndpointCall<Result>,
): Promise<CallResult<Result>> {
  const reply = await http.send(request, endpoint.timeoutSeconds * SECOND_MS);
  const received = 'error' in reply ? undefined : reply;
  const result = 'error' in reply ? reply : read(reply);
  return {
    answer: 'error' in result ? undefined : result.value,
    exchange: {
      url: request.url,
      request: request.body,
      status: received?.status ?? null,
      reply: received ? storable(textOf(received).slice(0, LOGGED_REPLY_LENGTH)) : null,
      error: 'error' in result ? storable(result.error.slice(0, LOGGED_REPLY_LENGTH)) : null,
    },
  };
}
