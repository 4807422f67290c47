import type { Address } from '../orders/order.ts';

/** How a site's shoppers sign on with the merchant's own user system. */
export interface SignOnSettings {
  url: string;
  format: 'xml' | 'json';
  timeoutSeconds: number;
  companyId: string | null;
  /** The cookie and the query parameter that may carry the merchant's session token. */
  cookie: string | null;
  parameter: string | null;
  /** Further cookies or parameters, which are passed on as extended attributes. */
  extraTokens: string[];
  extendedAttributes: Record<string, string>;
  sessionMinutes: number;
  logoutUrl: string | null;
  forgotPasswordUrl: string | null;
  profileUrl: string | null;
  /** The query parameter in which those three pages get the address to come back to. */
  returnParameter: string;
  allowedReturnUrls: string[];
}

export interface SignOnSecrets {
  passwordKey?: string | undefined;
  /** The whole value of the `Authorization` header of our calls. */
  authorization?: string | undefined;
}

export interface SignOn extends SignOnSettings {
  merchantId: string;
  siteId: string;
  secrets: SignOnSecrets;
}

/** What the user system knows of a shopper, beyond the name and the email address. */
export interface Profile {
  phone?: string | undefined;
  shippingAddress?: Address | undefined;
  billingAddress?: Address | undefined;
  attributes?: Record<string, string>;
}

/** Compared once parsed, so that `https://shop.example.evil.example` and `/a/../b` match nothing. */
export function isUnder(address: string, allowed: readonly string[]): boolean {
  if (!URL.canParse(address)) return false;
  const { origin, pathname, username, password } = new URL(address);
  return (
    !username &&
    !password &&
    allowed.some((text) => {
      const base = new URL(text);
      return (
        origin === base.origin && `${pathname}/`.startsWith(base.pathname.replace(/\/?$/, '/'))
      );
    })
  );
}
