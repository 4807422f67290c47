/**
 * Everything that the server answers, and who may call it, as the docs promise. It imports nothing of the
 * product's, so that a route cannot vouch for its own guard.
 */

/** Each line is some methods and a path. */
const routes = (lines, ...prefixes) =>
  lines
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/ +/))
    .flatMap((words) =>
      (prefixes.length > 0 ? prefixes : ['']).flatMap((prefix) =>
        words.slice(0, -1).map((method) => ({ method, path: prefix + words.at(-1) })),
      ),
    );

const BY_SCOPE = {
  // Its one POST is a calculation, which stores nothing.
  read: `
    GET /v1/accounts
    GET /v1/accounts/{id}
    GET /v1/accounts/{id}/history
    GET /v1/attention
    GET /v1/audit
    GET /v1/calls
    GET /v1/certificate
    GET /v1/customers/{id}
    GET /v1/disputes
    GET /v1/disputes/{id}
    GET /v1/endpoints
    GET /v1/endpoints/{purpose}
    GET /v1/events
    GET /v1/events/{id}
    GET /v1/exchange-rates
    GET /v1/keys
    GET /v1/ledger/check
    GET /v1/orders/{id}
    GET /v1/payments
    GET /v1/payments/{id}
    GET /v1/payouts
    GET /v1/payouts/{id}
    GET /v1/plans
    GET /v1/plans/{id}
    GET /v1/pricing
    GET /v1/processors
    GET /v1/processors/{id}
    GET /v1/reconciliations
    GET /v1/reconciliations/{id}
    GET /v1/reconciliations/{id}/findings
    GET /v1/refunds
    GET /v1/refunds/{id}
    GET /v1/settings
    GET /v1/sites/{id}
    GET /v1/sites/{id}/sign-on
    GET /v1/sources
    GET /v1/sources/{id}
    GET /v1/validations
    GET /v1/validations/{id}
    POST /v1/payment/calculateRemainingBalance`,
  orders: `
    PUT /v1/customers/{id}
    POST /v1/customers/{id}/tokens
    PUT /v1/orders/{id}`,
  payments: `
    POST /v1/payments
    POST /v1/payments/{id}/captures
    POST /v1/payments/{id}/cancel
    POST /v1/reversals
    DELETE /v1/orders/{id}/hold
    POST /v1/sources
    POST /v1/sources/{id}/cancel
    POST DELETE /v1/customers/{id}/sources/{sourceId}
    POST /v1/plans
    PUT /v1/plans/{id}
    POST /v1/plans/{id}/cancel
    POST /v1/checkout-sessions
    GET /v1/checkout-sessions/{id}
    POST /v1/checkout-sessions/{id}/expire
    POST /drop-in/checkout-sessions
    POST /v1/gift-cards/balance
    POST /v1/validations/{id}
    POST /v1/data-validations`,
  refunds: `
    POST /v1/disputes/{id}/accept
    POST /v1/refunds
    POST /v1/reconciliations/{id}/findings/{findingId}/book
    POST /v1/refunds/{id}/parts/{partId}/complete
    POST /v1/refunds/{id}/parts/{partId}/retry
    POST /v1/refunds/{id}/parts/{partId}/cancel`,
  storedValue: `
    POST /v1/accounts
    PUT /v1/accounts/{id}
    POST /v1/accounts/{id}/credits
    POST /v1/gift-cards/generate
    POST /v1/gift-cards/activate
    POST /v1/gift-cards/recharge
    GET /v1/gift-cards/operations/{id}`,
  settings: `
    PUT /v1/settings
    PUT DELETE /v1/endpoints/{purpose}
    POST /v1/events/{id}/resend
    PUT /v1/sites/{id}
    PUT DELETE /v1/sites/{id}/sign-on
    PUT /v1/currencies/{code}
    PUT DELETE /v1/exchange-rates/{source}/{target}
    PUT /v1/pricing`,
  payouts: 'POST /v1/payouts',
  processors: `
    POST /v1/processors
    POST /v1/processors/{id}/sync
    PUT DELETE /v1/processors/{id}`,
  admin: `
    GET /v1/customers/{id}/export
    DELETE /v1/customers/{id}
    GET /v1/orders/{id}/export
    DELETE /v1/orders/{id}/personal-data
    POST /v1/keys
    POST /v1/keys/{id}/rotate
    DELETE /v1/keys/{id}
    POST /v1/attention/{id}/settle
    POST /v1/processors/{id}/reconciliations`,
};

const ASKING_FOR_A_RETURN = `
  GET POST /returnRequests
  POST /returnRequests/initiate
  POST /returnRequests/calculateRefund
  GET /returnRequests/{id}
  GET /orders/{id}/returnRequests`;

const SHOPPER = `${ASKING_FOR_A_RETURN}
  POST /payment/calculateRemainingBalance`;

const IN_BOTH_STAFF_APIS = `${ASKING_FOR_A_RETURN}
  PUT /returnRequests/{id}
  PUT /returnRequests/{id}/receive
  POST /returnRequests/{id}/calculateRemainingRefund
  GET /merchant/returnStates
  GET POST /appeasements
  GET PUT DELETE /appeasements/{id}
  GET /appeasementTypes
  GET /appeasementsTypes
  GET /appeasementTypes/{id}
  GET /appeasementPolicies
  GET /itemTypes/{id}
  GET /reasons
  POST /refresh
  POST /verify
  POST /logout`;

const AGENT = `${IN_BOTH_STAFF_APIS}
  POST /appeasements/initiate
  POST /appeasements/preview
  GET /reasons/{id}
  GET /concessions
  POST /me/password
  POST /me/totp
  POST /me/totp/confirm
  POST /payment/calculateRemainingBalance`;

const SUPERVISOR = `
  POST /appeasements/submit
  POST /appeasement/submit
  POST /appeasements/{id}/approve
  POST /appeasements/{id}/reject
  POST /concessions/{id}/approve
  POST /concessions/{id}/reject
  POST /appeasements/{id}/appeasementRefunds/{refundId}/retry
  POST /appeasements/{id}/appeasementRefunds/{refundId}/cancel`;

const ADMIN_IN_THE_AGENT_API = `
  POST /concessions/refunds
  POST /concessions/credits`;

const ADMIN = `${IN_BOTH_STAFF_APIS}
  POST /appeasementTypes
  PUT /appeasementTypes/{id}
  PUT POST /appeasementPolicies
  GET PUT /appeasementEmail
  POST PUT DELETE /reasons
  PUT /itemTypes/{id}
  DELETE /itemTypes/{id}/properties/{name}
  GET POST /users
  GET PUT DELETE /users/{id}
  DELETE /users/{id}/totp
  GET POST /sites
  GET PUT DELETE /sites/{id}
  GET POST /organizations
  GET PUT DELETE /organizations/{id}
  POST /currencies
  GET POST /exchangerates
  GET PUT /merchant/clientConfiguration`;

const PUBLIC_KEY = `
  GET /dynamic-pricing/country-currency
  POST /dynamic-pricing/conversions`;

const CONSOLE = {
  agent: `
    GET /console
    GET POST /console/me
    GET POST /console/customers/{id}
    GET POST /console/orders/{id}
    GET POST /console/orders/{id}/return`,
  supervisor: `
    GET POST /console/approvals
    GET /console/overview`,
  admin: `
    GET POST /console/attention
    GET /console/deliveries
    GET POST /console/deliveries/{id}
    GET POST /console/validations
    GET POST /console/reconciliation
    GET POST /console/reconciliation/{id}
    GET POST /console/ledger
    GET /console/ledger/{name}
    GET POST /console/endpoints
    GET POST /console/processors
    GET POST /console/users
    GET POST /console/keys
    GET POST /console/policies
    GET POST /console/reasons
    GET /console/audit`,
};

export const OPEN = routes(`
  POST /ccagent/v1/login
  POST /ccadmin/v1/login
  POST /ccadmin/v1/mfalogin
  POST /api/v1/login
  POST /api/v1/refresh-token
  GET /healthz
  GET /readyz
  GET /metrics
  GET /openapi.json
  GET /docs
  GET /assets/DynamicPricing.css
  GET /assets/DynamicPricing.js
  GET /assets/console.css
  GET /assets/pages.css
  GET /assets/pages.js
  GET /v1/css/DynamicPricing.css
  GET /v1/DynamicPricing.js
  GET /console/sign-in
  GET /console/sign-out
  GET /console/
  GET /console/*`);

/** A signature, a link, a password or a cookie guards these, and the tests of each feature try it. */
export const OTHERWISE_GUARDED = routes(`
  POST /v1/processors/{id}/events
  GET POST /init_payment.php
  GET POST /checkout/{token}
  GET /checkout/{token}/return
  GET POST /account/{merchantId}/{siteId}
  POST /account/{merchantId}/{siteId}/sign-out
  GET /account/{merchantId}/{siteId}/forgot-password
  GET /account/{merchantId}/{siteId}/profile
  GET /account/{merchantId}/{siteId}/profile-changed
  POST /console/sign-in
  POST /console/sign-out`);

export const SCOPES = Object.keys(BY_SCOPE);
export const ROLES = ['agent', 'supervisor', 'admin'];
const FROM = { agent: ROLES, supervisor: ['supervisor', 'admin'], admin: ['admin'] };

const needing = (needs, list) => list.map((route) => ({ ...route, ...needs }));

/** The routes that take a bearer. `scheme` is its name in `shop.credentials()`. */
export const GUARDED = [
  ...SCOPES.flatMap((scope) => needing({ scheme: 'apiKey', scope }, routes(BY_SCOPE[scope]))),
  ...needing({ scheme: 'agentToken', roles: FROM.agent }, routes(AGENT, '/ccagent/v1')),
  ...needing({ scheme: 'agentToken', roles: FROM.supervisor }, routes(SUPERVISOR, '/ccagent/v1')),
  ...needing(
    { scheme: 'agentToken', roles: FROM.admin },
    routes(ADMIN_IN_THE_AGENT_API, '/ccagent/v1'),
  ),
  ...needing({ scheme: 'adminToken', roles: FROM.admin }, routes(ADMIN, '/ccadmin/v1')),
  ...needing({ scheme: 'storeToken' }, routes(SHOPPER, '/ccstore/v1')),
  ...needing({ scheme: 'publicKey' }, routes(PUBLIC_KEY)),
  ...needing({ scheme: 'yapayToken' }, routes('POST /api/v1/transactions/validation')),
];

export const SCREENS = ROLES.flatMap((role) =>
  needing({ roles: FROM[role] }, routes(CONSOLE[role])),
);

/** Every other guarded route that is not a GET belongs in the audit log. */
export const UNAUDITED = [
  // What a shop does for each customer, which would drown what its staff do.
  ...routes(`
    PUT /v1/customers/{id}
    POST /v1/customers/{id}/tokens
    PUT /v1/orders/{id}
    POST /v1/payments
    POST /v1/sources
    POST /v1/checkout-sessions
    POST /v1/checkout-sessions/{id}/expire
    POST /drop-in/checkout-sessions`),
  // A session's own upkeep.
  ...routes('POST /refresh\nPOST /verify\nPOST /logout', '/ccagent/v1', '/ccadmin/v1'),
  // Questions that are asked with a POST.
  ...routes(`
    POST /v1/gift-cards/balance
    POST /v1/data-validations
    POST /ccagent/v1/me/totp
    POST /dynamic-pricing/conversions
    POST /ccagent/v1/appeasements/initiate
    POST /ccagent/v1/appeasements/preview`),
  ...routes('POST /v1/payment/calculateRemainingBalance', '', '/ccagent', '/ccstore'),
  ...routes('POST /returnRequests/{id}/calculateRemainingRefund', '/ccagent/v1', '/ccadmin/v1'),
  ...routes(
    'POST /returnRequests/initiate\nPOST /returnRequests/calculateRefund',
    '/ccagent/v1',
    '/ccadmin/v1',
    '/ccstore/v1',
  ),
];

export const labelOf = ({ method, path }) => `${method} ${path}`;
