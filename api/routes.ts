import { type ErrorFormat, problemDetails } from './http/errors.ts';
import type { Route } from './http/route.ts';
import { accountRoutes } from './native/accounts.ts';
import { checkoutRoutes } from './native/checkout-sessions.ts';
import { currencyRoutes } from './native/currencies.ts';
import { endpointRoutes } from './native/endpoints.ts';
import { eventRoutes } from './native/events.ts';
import { giftCardRoutes } from './native/gift-cards.ts';
import { keyRoutes } from './native/keys.ts';
import { merchantRoutes } from './native/merchant.ts';
import { operatorRoutes } from './native/operator.ts';
import { orderRoutes } from './native/orders.ts';
import { paymentRoutes } from './native/payments.ts';
import { payoutRoutes } from './native/payouts.ts';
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
import { digitalRiverErrors } from './vendors/digital-river/errors.ts';
import { publicPricingRoutes } from './vendors/digital-river/pricing.ts';
import { dropInSessionRoute } from './vendors/digital-river/sessions.ts';
import { freedompayRoutes } from './vendors/freedompay/index.ts';
import { commerceErrors } from './vendors/oracle/errors.ts';
import { commerceRoutes } from './vendors/oracle/index.ts';
import { yapayErrors, yapayRoutes } from './vendors/yapay/index.ts';

/** Every route that acts for a merchant, under the heading that it has in the API reference. */
export const ROUTES: Record<string, readonly Route[]> = {
  'Customers and orders': orderRoutes,
  Accounts: [...accountRoutes, ...giftCardRoutes, ...payoutRoutes],
  Payments: [...paymentRoutes, ...sourceRoutes, ...planRoutes],
  Checkout: [
    ...checkoutRoutes,
    dropInSessionRoute,
    ...pricingRoutes,
    ...publicPricingRoutes,
    ...signOnRoutes,
  ],
  Refunds: refundRoutes,
  Callbacks: [...endpointRoutes, ...validationRoutes, ...eventRoutes],
  Settings: [...merchantRoutes, ...currencyRoutes, ...keyRoutes],
  Processors: [...processorRoutes, ...reconciliationRoutes],
  Operations: operatorRoutes,
  ...commerceRoutes,
  Gateways: [...freedompayRoutes, ...yapayRoutes],
};

export const PAGES: readonly Page[] = [
  ...assetPages,
  ...checkoutPages,
  ...accountPages,
  ...consolePages,
];

/** A vendor's routes keep the vendor's error bodies. */
export function errorFormatOf(path: string): ErrorFormat {
  if (/^\/(drop-in|dynamic-pricing)\//.test(path)) return digitalRiverErrors;
  if (path.startsWith('/api/v1/')) return yapayErrors;
  return /^\/cc(agent|admin|store)\//.test(path) ? commerceErrors : problemDetails;
}
