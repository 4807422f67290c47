export const PURPOSES = [
  'validation',
  'result',
  'appeasementValidation',
  'appeasementSubmit',
  'storeCredit',
  'checkout',
  'providers',
  'dataValidation',
] as const;
export type Purpose = (typeof PURPOSES)[number];

/** What follows from an endpoint's dialect. It is stored with it, for the code that knows no dialects. */
export interface Capabilities {
  /**
   * The only types of event that it can tell of, or null for all. Such a gateway is also silent about
   * a failure that the merchant itself caused.
   */
  events: string[] | null;
  /** Whether the first attempt at a result may be refused, which undoes the payment. */
  rejectable: boolean;
  validatesPayouts: boolean;
  /** Whether a manual payment is reported at its authorization alone. */
  reportsOnce: boolean;
  /** Where payouts are reported, if not with the payments. */
  payoutUrl: string | null;
  /** For the call that this endpoint stands in for, when a payment brings a URL for it. */
  standingIn: Pick<Endpoint, 'afterAuthorization' | 'required'>;
  /** Whether it needs the merchant's private key. */
  signs: boolean;
}

export const DEFAULT_CAPABILITIES: Capabilities = {
  events: null,
  rejectable: false,
  validatesPayouts: true,
  reportsOnce: false,
  payoutUrl: null,
  standingIn: { afterAuthorization: false, required: false },
  signs: false,
};

/** Where, and in which dialect, we call a merchant for one purpose. */
export interface Endpoint {
  merchantId: string;
  purpose: Purpose;
  /** Empty if only transactions that bring a URL of their own are to use it. */
  url: string;
  /** Whether a single payment or payout may bring another URL, or none. */
  overridable: boolean;
  dialect: string;
  capabilities: Capabilities;
  timeoutSeconds: number;
  /** Validation: the verdict comes later, by API, within `deadlineSeconds`. */
  postponed: boolean;
  deadlineSeconds: number;
  /** Validation: ask once the tenders are authorized, and release them on a refusal. */
  afterAuthorization: boolean;
  /** Result: a captured payment is undone unless its result is delivered. */
  required: boolean;
  /** When to attempt a delivery, counted from the first attempt. */
  scheduleSeconds: number[];
  /** The dialect's own settings. */
  options: Record<string, unknown>;
}

/**
 * The endpoint whose dialect and secret a transaction's own URL would get. A shop that has set up only one
 * of validation and results gets that one's for both, as it would at a gateway.
 */
export function endpointBehind<Stored extends Endpoint>(
  endpoints: readonly Stored[],
  purpose: Purpose,
): Stored | undefined {
  const having = (wanted: Purpose): Stored | undefined =>
    endpoints.find((it) => it.purpose === wanted);
  const sibling = having(purpose === 'result' ? 'validation' : 'result');
  const standIn = sibling?.capabilities.events
    ? { ...sibling, ...sibling.capabilities.standingIn, purpose, url: '' }
    : undefined;
  return having(purpose) ?? standIn;
}

/** Where to call for one transaction, if anywhere. It may have been given its own URL before that was forbidden. */
export function endpointFor<Stored extends Endpoint>(
  endpoints: readonly Stored[],
  purpose: Purpose,
  ownUrl?: string | null,
): Stored | undefined {
  const endpoint = endpointBehind(endpoints, purpose);
  const url = (endpoint?.overridable ? ownUrl : undefined) ?? endpoint?.url;
  return endpoint && url ? { ...endpoint, url } : undefined;
}

/** In PEM. */
export interface Signer {
  key: string;
  certificate: string;
}

/** All that a dialect needs to address and sign a call. */
export interface Target {
  endpoint: Endpoint;
  secret: string;
  /** The one before it, for the grace that its rotation gave. */
  previousSecret?: string | undefined;
  signer?: Signer | undefined;
  now: Date;
}

export function secretsOf({
  secret,
  previousSecret,
}: Pick<Target, 'secret' | 'previousSecret'>): string[] {
  return previousSecret === undefined ? [secret] : [secret, previousSecret];
}

/** One call to a merchant as it went over the wire, kept for the log. */
export interface Exchange {
  url: string;
  request: string;
  status: number | null;
  reply: string | null;
  /** Why the call did not count, in plain words. */
  error: string | null;
}
