import { endpointBehind } from '../../core/callbacks/endpoint.ts';
import type { PaymentOptions } from '../../core/payments/payment.ts';
import { conflict, invalid, Refusal } from '../../core/refusal.ts';
import { listEndpoints } from '../../db/callbacks/endpoints.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Context } from '../context.ts';

/** A URL of one's own still needs an endpoint, for its dialect and its secret. */
export async function checkOwnUrls(
  db: Db,
  { http }: Context,
  merchantId: string,
  options: PaymentOptions,
): Promise<void> {
  for (const purpose of ['validation', 'result'] as const) {
    const field = `${purpose}Url` as const;
    const url = options[field];
    if (url === undefined) continue;
    const endpoint = endpointBehind(await listEndpoints(db, merchantId), purpose);
    // A gateway's clients send their usual URL with every payment.
    if (endpoint?.overridable === false && url !== endpoint.url) {
      const message = `The ${purpose} endpoint is not overridable, so a single transaction cannot name another URL, or none.`;
      throw new Refusal('forbidden', 'override_not_allowed', message, { field });
    }
    if (!url) continue;
    const fault = http.faultOf(url);
    if (fault) throw invalid('invalid_request', `The ${purpose} URL ${fault}.`, field);
    if (!endpoint)
      throw conflict('endpoint_not_set', `Set a ${purpose} endpoint first. It needs no URL.`, {
        field,
      });
  }
}
