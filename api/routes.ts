import { accountPages } from './account/index.tsx';
import { checkoutPages } from './checkout/index.ts';
import { commerceErrors } from './commerce/errors.ts';
import { commerceRoutes } from './commerce/index.ts';
import { consolePages } from './console/index.ts';
import { digitalRiverErrors } from './drop-in/errors.ts';
import { publicPricingRoutes } from './drop-in/pricing.ts';
import { dropInSessionRoute } from './drop-in/sessions.ts';
import { freedompayRoutes } from './gateways/freedompay.ts';
import { yapayErrors, yapayRoutes } from './gateways/yapay.ts';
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
import { assetPages } from './pages/assets.ts';
import type { Page } from './pages/page.tsx';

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
