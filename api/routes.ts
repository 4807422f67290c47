import { type ErrorFormat, problemDetails } from './http/errors.ts';
import type { Route } from './http/route.ts';
import { accountRoutes } from './native/accounts.ts';
import { checkoutRoutes } from './native/checkout-sessions.ts';
import { currencyRoutes } from './native/currencies.ts';
import { disputeRoutes } from './native/disputes.ts';
import { endpointRoutes } from './native/endpoints.ts';
import { eventRoutes } from './native/events.ts';
import { giftCardRoutes } from './native/gift-cards.ts';
import { keyRoutes } from './native/keys.ts';
import { merchantRoutes } from './native/merchant.ts';
import { operatorRoutes } from './native/operator.ts';
import { orderRoutes } from './native/orders.ts';
import { paymentRoutes } from './native/payments.ts';
import { payoutRoutes } from './native/payouts.ts';
import { personalDataRoutes } from './native/personal-data.ts';
import { planRoutes } from './native/plans.ts';
import { pricingRoutes } from './native/pricing.ts';
import { processorRoutes } from './native/processors.ts';
import { reconciliationRoutes } from './native/reconciliations.ts';
import { refundRoutes } from './native/refunds.ts';
import { signOnRoutes } from './native/sign-on.ts';
import { sourceRoutes } from './native/sources.ts';
import { validationRoutes } from './native/validations.ts';
import { accountPages } from './pages/account/index.tsx';
import { assetPages } from './pages/assets.ts';
import { checkoutPages } from './pages/checkout/index.ts';
import { consolePages } from './pages/console/index.ts';
import type { Page } from './pages/page.tsx';
import {
  digitalRiver,
  digitalRiverPricingRoutes,
  digitalRiverSessionRoute,
} from './vendors/digital-river/index.ts';
import { freedompay } from './vendors/freedompay/index.ts';
import { oracle } from './vendors/oracle/index.ts';
import type { Vendor } from './vendors/vendor.ts';
import { yapay } from './vendors/yapay/index.ts';

/** Their headings follow ours in the API reference, in this order. */
const VENDORS: readonly Vendor[] = [digitalRiver, oracle, freedompay, yapay];

/** Every route that acts for a merchant, under the heading that it has in the API reference. */
export const ROUTES: Record<string, readonly Route[]> = withVendors({
  'Customers and orders': [...orderRoutes, ...personalDataRoutes],
  Accounts: [...accountRoutes, ...giftCardRoutes, ...payoutRoutes],
  Payments: [...paymentRoutes, ...sourceRoutes, ...planRoutes],
  Checkout: [
    ...checkoutRoutes,
    digitalRiverSessionRoute,
    ...pricingRoutes,
    ...digitalRiverPricingRoutes,
    ...signOnRoutes,
  ],
  Refunds: [...refundRoutes, ...disputeRoutes],
  Callbacks: [...endpointRoutes, ...validationRoutes, ...eventRoutes],
  Settings: [...merchantRoutes, ...currencyRoutes, ...keyRoutes],
  Processors: [...processorRoutes, ...reconciliationRoutes],
  Operations: operatorRoutes,
});

function withVendors(own: Record<string, readonly Route[]>): Record<string, readonly Route[]> {
  const all = { ...own };
  for (const [heading, routes] of VENDORS.flatMap((vendor) => Object.entries(vendor.routes ?? {})))
    all[heading] = [...(all[heading] ?? []), ...routes];
  return all;
}

export const PAGES: readonly Page[] = [
  ...assetPages,
  ...checkoutPages,
  ...accountPages,
  ...consolePages,
  ...VENDORS.flatMap(({ pages = [] }) => pages),
];

/** A vendor's routes keep the vendor's error bodies. */
export function errorFormatOf(path: string): ErrorFormat {
  return VENDORS.find(({ errors }) => errors?.paths.test(path))?.errors?.format ?? problemDetails;
}

/** The path as its route has it, where a vendor spells one in several ways. */
export function canonicalPath(path: string): string {
  return VENDORS.reduce((current, vendor) => vendor.canonicalPath?.(current) ?? current, path);
}
