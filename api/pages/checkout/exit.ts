import type { Exit } from '../../../connectors/dialects/dialect.ts';
import { dialectOf } from '../../../connectors/dialects/index.ts';
import type { Checkout } from '../../../core/checkout/session.ts';
import type { Payment } from '../../../core/payments/payment.ts';
import type { Site } from '../../../core/settings/site.ts';
import { listEndpoints, targetOf } from '../../../db/callbacks/endpoints.ts';
import type { ApiContext } from '../../context.ts';

export function homeOf({ url }: Site): Exit | undefined {
  return url === null ? undefined : { method: 'GET', url, fields: [], automatic: false };
}

/** Back to the shop: in its gateway's way if it has one, and else with two parameters after its own. */
export async function exitOf(
  { database, vault, clock }: ApiContext,
  site: Site,
  checkout: Checkout,
  outcome: { paid: boolean; payment: Payment | undefined },
): Promise<Exit | undefined> {
  const gateways = (await listEndpoints(database, checkout.merchantId)).filter(
    (it) => dialectOf(it).sendBack,
  );
  for (const gateway of gateways) {
    const exit = dialectOf(gateway).sendBack?.(
      await targetOf(database, vault, gateway, clock()),
      checkout,
      outcome,
    );
    if (exit) return exit;
  }
  const address = outcome.paid ? checkout.successUrl : checkout.failureUrl;
  if (address === null) return homeOf(site);
  const url = new URL(address);
  url.search += `${url.search ? '&' : ''}${new URLSearchParams({ checkoutSessionId: checkout.id, orderId: checkout.orderId })}`;
  return { method: 'GET', url: url.href, fields: [], automatic: outcome.paid };
}
