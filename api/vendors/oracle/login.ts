import { z } from 'zod';
import { ROLES } from '../../../core/access/access.ts';
import { invalid } from '../../../core/refusal.ts';
import { SECOND_MS } from '../../../core/time.ts';
import {
  closeSession,
  openSession,
  type Session,
  TOKEN_LIFETIME_MS,
} from '../../../db/access/sessions.ts';
import { signInAs } from '../../../services/access/sign-in.ts';
import type { ApiContext } from '../../context.ts';
import { anyone, apiKeyWith, bearerToken } from '../../http/access.ts';
import { type Headers, ok, type Reply, type Route, route } from '../../http/route.ts';
import { Name, TotpCode } from '../../http/schemas.ts';
import { type StaffApi, staff } from './access.ts';

const LoginRequest = z.object({
  grant_type: z.enum(['password', 'client_credentials']),
  username: Name.optional(),
  password: z.string().max(1024).optional(),
  // The vendor's clients may send it as a number, which drops its leading zeros.
  totp_code: z.preprocess(
    (code) =>
      code === null || code === undefined
        ? undefined
        : typeof code === 'string'
          ? code
          : String(code).padStart(6, '0'),
    TotpCode,
  ),
});

const TokenResponse = z
  .object({ access_token: z.string(), token_type: z.literal('bearer'), expires_in: z.int() })
  .meta({ id: 'Token' });

async function issueToken(
  { database, clock }: ApiContext,
  session: Session,
): Promise<Reply<z.infer<typeof TokenResponse>>> {
  const { token } = await openSession(database, session, clock());
  return ok({
    access_token: token,
    token_type: 'bearer',
    expires_in: TOKEN_LIFETIME_MS / SECOND_MS,
  });
}

async function identify(
  context: ApiContext,
  audience: StaffApi,
  headers: Headers,
  { grant_type, username, password, totp_code: code }: z.infer<typeof LoginRequest>,
): Promise<Session> {
  const nobody = { audience, userId: null, apiKeyId: null, customerId: null };
  if (grant_type === 'client_credentials') {
    if (audience === 'agent') {
      const message =
        'The Agent API needs grant_type=password: what is done there is tied to a person.';
      throw invalid('unsupported_grant_type', message, 'grant_type');
    }
    const { merchantId, id } = await apiKeyWith('admin', headers, context);
    return { ...nobody, merchantId, apiKeyId: id };
  }
  if (username === undefined || password === undefined) {
    const field = username === undefined ? 'username' : 'password';
    throw invalid('invalid_request', `${field} is required.`, field);
  }
  const refusal = `This API needs the role ${audience}.`;
  const user = await signInAs(context, audience, { username, password, code }, refusal);
  return {
    ...nobody,
    merchantId: user.merchantId,
    userId: user.id,
    loginGeneration: user.loginGeneration,
  };
}

export function loginRoutes(api: StaffApi): Route[] {
  const login = (path: string, name: string, summary: string): Route =>
    route({
      method: 'POST',
      path: `/cc${api}/v1/${path}`,
      name,
      summary,
      access: anyone,
      body: LoginRequest,
      bodyFormat: 'form',
      response: TokenResponse,
      handle: async (call) => issueToken(call, await identify(call, api, call.headers, call.body)),
    });
  const withToken = { method: 'POST', access: staff(api) } as const;
  return [
    login('login', `${api}Login`, 'Get a token'),
    ...(api === 'admin' ? [login('mfalogin', 'adminMfaLogin', 'The same as login')] : []),
    route({
      ...withToken,
      path: `/cc${api}/v1/refresh`,
      name: `${api}Refresh`,
      summary: 'Get a fresh token. The old one lasts until it expires, for requests in flight',
      response: TokenResponse,
      handle: (call) => issueToken(call, call.caller.session),
    }),
    route({
      ...withToken,
      path: `/cc${api}/v1/verify`,
      name: `${api}Verify`,
      summary: 'Check a token',
      response: z.object({
        success: z.literal(true),
        username: z.string().nullable(),
        role: z.enum(ROLES).nullable(),
        expires_in: z.int(),
      }),
      async handle({ caller: { session }, clock }) {
        const { username, role, expiresAt } = session;
        return ok({
          success: true,
          username,
          role,
          expires_in: Math.floor((expiresAt.getTime() - clock().getTime()) / SECOND_MS),
        } as const);
      },
    }),
    route({
      ...withToken,
      path: `/cc${api}/v1/logout`,
      name: `${api}Logout`,
      summary: 'End a token, and those that it was refreshed from or into',
      response: z.object({ result: z.literal(true) }),
      async handle({ headers, database }) {
        await closeSession(database, bearerToken(headers));
        return ok({ result: true } as const);
      },
    }),
  ];
}
