/** What a merchant's service that was written for YaPay calls: a login, and the postponed verdict. */

import { z } from 'zod';
import { Refusal, required, unauthenticated } from '../../../core/refusal.ts';
import { DAY_MS } from '../../../core/time.ts';
import { findSession } from '../../../db/access/sessions.ts';
import { validationNumbered } from '../../../db/validations/validations.ts';
import {
  issueTokenPair,
  type PairTerms,
  type TokenPair,
} from '../../../services/access/issue-token-pair.ts';
import { signInAs } from '../../../services/access/sign-in.ts';
import { tradeRefreshToken } from '../../../services/access/trade-refresh-token.ts';
import { giveVerdict } from '../../../services/validations/give-verdict.ts';
import { anyone, bearerToken } from '../../http/access.ts';
import type { ErrorFormat } from '../../http/errors.ts';
import { type Access, ok, type Principal, type Route, route } from '../../http/route.ts';
import { Id, Name, Text, TotpCode } from '../../http/schemas.ts';
import type { Vendor } from '../vendor.ts';

const yapayErrors: ErrorFormat = {
  contentType: 'application/json',
  schema: z.object({ message: z.string(), code: z.string() }).meta({ id: 'YaPayError' }),
  write: ({ message, code }) => ({ message, code }),
};

const TERMS: PairTerms = {
  role: 'admin',
  audience: 'yapay',
  refreshAudience: 'yapayRefresh',
  refreshLifetimeMs: 7 * DAY_MS,
};

const Tokens = z.object({
  username: z.string(),
  accessToken: z.string(),
  refreshToken: z.string(),
  accessTokenExpiryUtc: z.string(),
  refreshTokenExpiryUtc: z.string(),
  roles: z.array(z.string()),
});

function tokensView({ username, access, refresh }: TokenPair): z.infer<typeof Tokens> {
  return {
    username,
    accessToken: access.token,
    refreshToken: refresh.token,
    accessTokenExpiryUtc: access.expiresAt.toISOString(),
    refreshTokenExpiryUtc: refresh.expiresAt.toISOString(),
    roles: ['admin'],
  };
}

const loggedIn: Access<Principal> = {
  scheme: 'yapayToken',
  description: 'Needs an accessToken from /api/v1/login.',
  async authenticate(headers, { database, clock }) {
    const session = await findSession(database, bearerToken(headers), TERMS.audience, clock());
    if (session?.role !== TERMS.role) throw unauthenticated('The token is unknown or has expired.');
    return { merchantId: session.merchantId, actor: required(session.username, 'username') };
  },
};

const routes: Route[] = [
  route({
    method: 'POST',
    path: '/api/v1/login',
    name: 'yapayLogin',
    summary: 'Log in as a user with the role admin',
    access: anyone,
    body: z.object({ username: Name, password: z.string().max(1024), totp_code: TotpCode }),
    response: Tokens,
    async handle(call) {
      const user = await signInAs(call, TERMS.role, { ...call.body, code: call.body.totp_code });
      return ok(tokensView(await issueTokenPair(call, TERMS, user)));
    },
  }),
  route({
    method: 'POST',
    path: '/api/v1/refresh-token',
    name: 'yapayRefresh',
    summary: 'Trade a refreshToken, once, for new tokens',
    access: anyone,
    body: z.object({ refreshToken: Name }),
    response: Tokens,
    handle: async (call) =>
      ok(tokensView(await tradeRefreshToken(call, TERMS, call.body.refreshToken))),
  }),
  route({
    method: 'POST',
    path: '/api/v1/transactions/validation',
    name: 'yapayDecideValidation',
    summary: 'Give the verdict on a postponed validation. Another than the first is a 403',
    access: loggedIn,
    audited: true,
    body: z.object({
      validationId: Id.meta({ type: 'integer', format: 'int64' }),
      success: z.boolean(),
      description: Text.nullish(),
    }),
    response: z.object({ message: z.string() }),
    async handle({ caller, body, commit }) {
      await commit(async (tx) => {
        const ref = await validationNumbered(tx, caller.merchantId, body.validationId);
        return giveVerdict(tx, ref, { approved: body.success, reason: body.description });
      }).catch((error: unknown) => {
        throw error instanceof Refusal && error.code === 'verdict_conflict'
          ? new Refusal('forbidden', error.code, error.message)
          : error;
      });
      return ok({ message: 'The result was received.' });
    },
  }),
];

export const yapay: Vendor = {
  routes: { Gateways: routes },
  errors: { paths: /^\/api\/v1\//, format: yapayErrors },
};
