import type { Scope } from '../../core/access/access.ts';
import { forbidden, unauthenticated } from '../../core/refusal.ts';
import { type ApiKey, findApiKey } from '../../db/access/api-keys.ts';
import type { ApiContext } from '../context.ts';
import type { Access, Headers, Principal } from './route.ts';

export const anyone: Access<undefined> = {
  scheme: null,
  description: 'Needs no credential.',
  authenticate: async () => undefined,
};

export function bearerToken(headers: Headers): string {
  const token = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  if (!token) throw unauthenticated('Send the header "Authorization: Bearer <credential>".');
  return token;
}

export async function apiKeyWith(
  scope: Scope,
  headers: Headers,
  { database, clock }: ApiContext,
): Promise<ApiKey> {
  const key = await database.once((db) => findApiKey(db, bearerToken(headers), clock()));
  if (!key) throw unauthenticated('The API key is unknown or revoked.');
  checkScope(key, scope);
  return key;
}

export function keyWith(scope: Scope): Access<Principal> {
  return {
    scheme: 'apiKey',
    role: 'admin',
    description: `Needs an API key with the scope "${scope}".`,
    async authenticate(headers, context) {
      const { merchantId, id, scopes } = await apiKeyWith(scope, headers, context);
      return { merchantId, actor: id, scopes };
    },
  };
}

export function checkScope({ scopes }: Pick<Principal, 'scopes'>, scope: Scope): void {
  if (!scopes?.includes(scope)) throw forbidden(`The API key lacks the scope "${scope}".`);
}
