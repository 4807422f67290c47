import { callEndpoint } from '../../connectors/dialects/call-endpoint.ts';
import type { DataPoint, DataVerdict } from '../../connectors/dialects/dialect.ts';
import { dialectOf } from '../../connectors/dialects/index.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { type Call, logCall } from '../../db/callbacks/calls.ts';
import { findEndpoint, targetOf } from '../../db/callbacks/endpoints.ts';
import type { Context } from '../context.ts';

/** Moves no money, so it needs no workflow. Undefined if the merchant has no endpoint for it. */
export async function validateData(
  { database, vault, http, clock }: Context,
  { merchantId, id: subjectId, orderId, customerId }: Ref & Pick<Call, 'orderId' | 'customerId'>,
  dataPoints: DataPoint[],
): Promise<(DataVerdict & { error: string | null }) | undefined> {
  const endpoint = await findEndpoint(database, merchantId, 'dataValidation');
  if (!endpoint) return undefined;
  const target = await targetOf(database, vault, endpoint, clock());
  const ask = required(dialectOf(endpoint).validateData, 'way to validate data');
  const { answer, exchange } = await callEndpoint(http, endpoint, ask(target, dataPoints));
  await logCall(database, {
    merchantId,
    subjectId,
    orderId,
    customerId,
    at: target.now,
    ...exchange,
  });
  return { valid: false, responseCode: null, dataPoints: [], ...answer, error: exchange.error };
}
