import { callEndpoint } from '../../connectors/dialects/call-endpoint.ts';
import { dialectOf } from '../../connectors/dialects/index.ts';
import { awaitsMerchant, withCredit } from '../../core/checkout/session.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { logCall } from '../../db/callbacks/calls.ts';
import { findEndpoint, targetOf } from '../../db/callbacks/endpoints.ts';
import { lockCheckout, saveCheckout } from '../../db/checkout/checkouts.ts';
import type { Context } from '../context.ts';
import { attachCredit } from './attach-credit.ts';
import { removeCredit } from './remove-credit.ts';

/**
 * The call has no idempotency key, so it is made at most once. Whenever the merchant may have set
 * credit aside that we do not use, it is told of a removal.
 */
export async function askForCredit(
  { database, http, vault, clock }: Context,
  ref: Ref,
): Promise<void> {
  const asking = await database.transaction(async (tx) => {
    const checkout = await lockCheckout(tx, ref);
    const credit = checkout.credits.find(awaitsMerchant);
    if (!credit) return undefined;
    const endpoint = await findEndpoint(tx, ref.merchantId, 'storeCredit');
    const isFirstTry = credit.state === 'requested' && endpoint;
    const next = isFirstTry
      ? { ...credit, state: 'asking' as const }
      : await removeCredit(tx, checkout, credit);
    await saveCheckout(tx, withCredit(checkout, next));
    return isFirstTry ? { checkout, credit, endpoint } : undefined;
  });
  if (!asking) return;
  const { credit, endpoint } = asking;
  const target = await targetOf(database, vault, endpoint, clock());
  const ask = required(dialectOf(endpoint).askForCredit, 'way to ask for credit');
  const { answer, exchange } = await callEndpoint(
    http,
    endpoint,
    ask(target, asking.checkout, credit),
  );
  await database.transaction(async (tx) => {
    const checkout = await lockCheckout(tx, ref);
    await logCall(tx, {
      merchantId: ref.merchantId,
      subjectId: ref.id,
      at: target.now,
      ...exchange,
    });
    // A retry of this very step has given the answer up for lost.
    if (
      !checkout.credits.some(
        ({ upstreamId, state }) => upstreamId === credit.upstreamId && state === 'asking',
      )
    )
      return;
    const next =
      answer === 'refused'
        ? { ...credit, state: 'offered' as const, amount: null }
        : await (answer
            ? attachCredit(tx, checkout, credit, answer)
            : removeCredit(tx, checkout, credit));
    await saveCheckout(tx, withCredit(checkout, next));
  });
}
