import { commerceErrors } from './commerce/errors.ts';
import { commerceRoutes } from './commerce/index.ts';
import { type ErrorFormat, problemDetails } from './http/errors.ts';
import type { Route } from './http/route.ts';
import { accountRoutes } from './native/accounts.ts';
import { currencyRoutes } from './native/currencies.ts';
import { endpointRoutes } from './native/endpoints.ts';
import { eventRoutes } from './native/events.ts';
import { giftCardRoutes } from './native/gift-cards.ts';
import { merchantRoutes } from './native/merchant.ts';
import { operatorRoutes } from './native/operator.ts';
import { orderRoutes } from './native/orders.ts';
import { paymentRoutes } from './native/payments.ts';
import { payoutRoutes } from './native/payouts.ts';
import { planRoutes } from './native/plans.ts';
import { processorRoutes } from './native/processors.ts';
import { reconciliationRoutes } from './native/reconciliations.ts';
import { refundRoutes } from './native/refunds.ts';
import { sourceRoutes } from './native/sources.ts';
import { validationRoutes } from './native/validations.ts';

/** Every route that acts for a merchant, under the heading that it has in the API reference. */
export const ROUTES: Record<string, readonly Route[]> = {
  'Customers and orders': orderRoutes,
  Accounts: [...accountRoutes, ...giftCardRoutes, ...payoutRoutes],
  Payments: [...paymentRoutes, ...sourceRoutes, ...planRoutes],
  Refunds: refundRoutes,
  Callbacks: [...endpointRoutes, ...validationRoutes, ...eventRoutes],
  Settings: [...merchantRoutes, ...currencyRoutes],
  Processors: [...processorRoutes, ...reconciliationRoutes],
  Operations: operatorRoutes,
  ...commerceRoutes,
};

/** A vendor's routes keep the vendor's error bodies. */
export function errorFormatOf(path: string): ErrorFormat {
  return /^\/cc(agent|admin|store)\//.test(path) ? commerceErrors : problemDetails;
}
