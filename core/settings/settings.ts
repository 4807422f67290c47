import { DEFAULT_EMAIL, type EmailTemplate } from '../appeasements/email.ts';
import type { Policy } from '../concessions/policies.ts';

export interface MerchantSettings {
  /** How long a manual payment may wait for its captures before the rest is released. */
  authorizationLifetimeSeconds: number;
  /** How long an external refund may stay open before it gets an attention item. */
  externalRefundOverdueSeconds: number;
  /** Hands every part of an appeasement to the merchant's own system, instead of paying it. */
  settleAppeasementsOutside: boolean;
  /** The periodic reversal leaves this pay type alone: its credits are netted against its debits. */
  nettingPayType: string | null;
  /** Lets a signed-in shopper mix points and money on the checkout page. */
  createOrderForLoggedInAtCheckout: boolean;
  /** The origins whose pages may call the API with credentials. */
  allowedOrigins: string[];
  /** The shop's calendar, as an IANA name. A plan takes it when it is made. */
  timeZone: string;
  /** Staff without an authenticator app can do nothing but enrol one. */
  requireTwoFactor: boolean;
  /** An order with no customer cannot spend a customer's credit, points or saved sources. */
  requireCustomerForSavedTenders: boolean;
  policies: Policy[];
  appeasementEmail: EmailTemplate;
}

const WEEK_SECONDS = 7 * 24 * 60 * 60;

export const DEFAULT_SETTINGS: MerchantSettings = {
  authorizationLifetimeSeconds: WEEK_SECONDS,
  externalRefundOverdueSeconds: WEEK_SECONDS,
  settleAppeasementsOutside: false,
  nettingPayType: null,
  createOrderForLoggedInAtCheckout: false,
  allowedOrigins: [],
  timeZone: 'UTC',
  requireTwoFactor: false,
  requireCustomerForSavedTenders: false,
  policies: [],
  appeasementEmail: DEFAULT_EMAIL,
};
