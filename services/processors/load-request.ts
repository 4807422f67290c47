import type { ProcessorRequest } from '../../connectors/processors/processor.ts';
import type { Operation } from '../../core/processors/operation.ts';
import { required } from '../../core/refusal.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';
import { findOperation } from '../../db/processors/operations.ts';
import type { Context } from '../context.ts';

/** An operation as its connector takes it. Its authorization is read unless it is among those `known`. */
export async function requestOf(
  context: Context,
  operation: Operation,
  known: readonly Operation[] = [],
): Promise<ProcessorRequest> {
  const { database, vault } = context;
  const {
    merchantId,
    id: key,
    orderId,
    tenderId,
    authorizationId,
    amount,
    reference,
    sealedToken,
    details,
  } = operation;
  const request = {
    ...details,
    key,
    isRepeat: true,
    orderId,
    amount,
    reference,
    token: sealedToken && vault.open(merchantId, sealedToken),
  };
  if (authorizationId) {
    const stored =
      known.find(({ id }) => id === authorizationId) ??
      (await findOperation(database, { merchantId, id: authorizationId }));
    const authorization = await requestOf(context, required(stored, 'authorization'), known);
    const { payType, siteId, country } = authorization;
    return { payType, siteId, country, ...request, authorization };
  }
  if (operation.type !== 'refund' || orderId === null) return request;
  const imported = (await tendersOfOrder(database, { merchantId, id: orderId })).find(
    ({ id }) => id === tenderId,
  );
  return { ...request, authorization: { reference: imported?.reference ?? null } };
}
