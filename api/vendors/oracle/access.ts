import { z } from 'zod';
import { hasRole, type Role } from '../../../core/access/access.ts';
import { forbidden, invalid, required, unauthenticated } from '../../../core/refusal.ts';
import { DEFAULT_LANGUAGE } from '../../../core/translations.ts';
import { type ActiveSession, findSession } from '../../../db/access/sessions.ts';
import { parseWith } from '../../../services/parse-input.ts';
import type { ApiContext } from '../../context.ts';
import { bearerToken } from '../../http/access.ts';
import type { Access, Headers, Principal } from '../../http/route.ts';
import { Id } from '../../http/schemas.ts';
import type { Staff } from '../../http/staff.ts';

export type Audience = StaffApi | 'store';
export type StaffApi = 'agent' | 'admin';

async function sessionOf(
  audience: Audience,
  headers: Headers,
  { database, clock }: ApiContext,
): Promise<ActiveSession> {
  const session = await database.once((db) =>
    findSession(db, bearerToken(headers), audience, clock()),
  );
  if (session) return session;
  throw unauthenticated(`The token is unknown, has expired, or was not issued for /cc${audience}.`);
}

const Language = z
  .string()
  .regex(/^[a-z]{2,3}([_-][A-Za-z0-9]{2,8}){0,2}$/, 'must be a language such as "de" or "fr_CA"')
  .transform((language) => language.replaceAll('-', '_'));

function languageOf(headers: Headers): string {
  return parseWith(Language, headers['x-ccasset-language'] ?? DEFAULT_LANGUAGE, [
    'X-CCAsset-Language',
  ]);
}

export function staff(api: StaffApi, role: Role = api): Access<Staff> {
  return {
    scheme: `${api}Token`,
    role,
    description: `Needs a token from /cc${api}/v1/login, and the role ${role} or above.`,
    async authenticate(headers, context) {
      const session = await sessionOf(api, headers, context);
      if (!session.role || !hasRole(session.role, role))
        throw forbidden(`This needs the role ${role}.`);
      const named = (header: string): string | undefined =>
        parseWith(Id.optional(), headers[header.toLowerCase()] || undefined, [header]);
      return {
        merchantId: session.merchantId,
        actor: session.username ?? session.apiKeyId ?? '',
        api,
        username: session.username,
        role: session.role,
        siteId: named('X-CCSite'),
        organizationId: named('X-CCOrganization'),
        session,
        language: languageOf(headers),
      };
    },
  };
}

export interface Shopper extends Principal {
  customerId: string;
}

export const shopper: Access<Shopper> = {
  scheme: 'storeToken',
  description: "Needs a shopper's token, from POST /v1/customers/{id}/tokens.",
  async authenticate(headers, context) {
    const session = await sessionOf('store', headers, context);
    const customerId = required(session.customerId, 'customer');
    return { merchantId: session.merchantId, actor: `shopper ${customerId}`, customerId };
  },
};

/** The vendor wants the header on writes of translated text, so that none lands in a language by chance. */
export function requireLanguage(headers: Headers): string {
  if (headers['x-ccasset-language']) return languageOf(headers);
  throw invalid(
    'language_required',
    'The header X-CCAsset-Language is required.',
    'X-CCAsset-Language',
  );
}
