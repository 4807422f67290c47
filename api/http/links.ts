import type { Checkout } from '../../core/checkout/session.ts';
import type { SignOn } from '../../core/customers/sign-on.ts';
import type { Vault } from '../../db/secrets.ts';
import type { ApiContext } from '../context.ts';

export function checkoutPath(vault: Vault, { merchantId, sealedToken }: Checkout): string {
  return `/checkout/${vault.open(merchantId, sealedToken)}`;
}

export function linkTo(call: ApiContext & { url: URL }, checkout: Checkout): string {
  return publicUrlOf(call, call.url) + checkoutPath(call.vault, checkout);
}

export function accountPath({ merchantId, siteId }: Pick<SignOn, 'merchantId' | 'siteId'>): string {
  return `/account/${merchantId}/${encodeURIComponent(siteId)}`;
}

export function publicUrlOf({ publicUrl }: ApiContext, requested: URL): string {
  return publicUrl ?? requested.origin;
}
