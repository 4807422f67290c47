import { z } from 'zod';
import { hasRole } from '../../core/access.ts';
import { invalid } from '../../core/refusal.ts';
import { later, SECOND_MS } from '../../core/time.ts';
import { verifyPassword } from '../../db/passwords.ts';
import { openSession, type Session } from '../../db/sessions.ts';
import { findLogin } from '../../db/users.ts';
import { anyone, apiKeyWith, forbidden, unauthenticated } from '../http/access.ts';
import { type Headers, ok, type Route, route } from '../http/route.ts';
import { Name } from '../http/schemas.ts';
import type { Services } from '../services.ts';
import type { StaffApi } from './access.ts';

const TOKEN_LIFETIME_SECONDS = 900;

const LoginRequest = z.object({
  grant_type: z.enum(['password', 'client_credentials']),
  username: Name.optional(),
  password: z.string().max(1024).optional(),
});

export const TokenAnswer = z
  .object({ access_token: z.string(), token_type: z.literal('bearer'), expires_in: z.int() })
  .meta({ id: 'Token' });

export async function issueToken(
  { database, clock }: Services,
  session: Omit<Session, 'expiresAt'>,
): Promise<z.infer<typeof TokenAnswer>> {
  const expiresAt = later(clock(), TOKEN_LIFETIME_SECONDS * SECOND_MS);
  const token = await openSession(database, { ...session, expiresAt });
  return { access_token: token, token_type: 'bearer', expires_in: TOKEN_LIFETIME_SECONDS };
}

async function identify(
  services: Services,
  audience: StaffApi,
  headers: Headers,
  { grant_type, username, password }: z.infer<typeof LoginRequest>,
): Promise<Omit<Session, 'expiresAt'>> {
  const nobody = { audience, userId: null, apiKeyId: null, customerId: null };
  if (grant_type === 'client_credentials') {
    if (audience === 'agent') {
      const message =
        'The Agent API needs grant_type=password: what is done there is tied to a person.';
      throw invalid('unsupported_grant_type', message, 'grant_type');
    }
    const { merchantId, id } = await apiKeyWith('admin', headers, services.database);
    return { ...nobody, merchantId, apiKeyId: id };
  }
  if (username === undefined || password === undefined) {
    const field = username === undefined ? 'username' : 'password';
    throw invalid('invalid_request', `${field} is required.`, field);
  }
  const user = await findLogin(services.database, username);
  const matches = await verifyPassword(password, user?.passwordHash);
  if (!user || !matches) throw unauthenticated('The username or the password is wrong.');
  if (!hasRole(user.role, audience)) throw forbidden(`This API needs the role ${audience}.`);
  return { ...nobody, merchantId: user.merchantId, userId: user.id };
}

export function loginRoutes(api: StaffApi): Route[] {
  return [
    route({
      method: 'POST',
      path: `/cc${api}/v1/login`,
      name: `${api}Login`,
      summary: 'Get a token',
      access: anyone,
      body: LoginRequest,
      bodyFormat: 'form',
      answer: TokenAnswer,
      handle: async (call) =>
        ok(await issueToken(call, await identify(call, api, call.headers, call.body))),
    }),
  ];
}
