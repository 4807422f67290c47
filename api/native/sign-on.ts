import { z } from 'zod';
import { FORMATS } from '../../connectors/dialects/digital-river/messages.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import { deleteSignOn, findSignOn } from '../../db/customers/sign-on.ts';
import { getSite } from '../../db/settings/sites.ts';
import { putSignOn } from '../../services/customers/put-sign-on.ts';
import type { ApiContext } from '../context.ts';
import { keyWith } from '../http/access.ts';
import { accountPath, publicUrlOf } from '../http/links.ts';
import type { Principal } from '../http/route.ts';
import { NO_CONTENT, ok, type Route, route } from '../http/route.ts';
import { Metadata, Name, WebUrl, Whole } from '../http/schemas.ts';
import { urlFor } from './redaction.ts';

const TokenName = z.string().regex(/^[\w.-]{1,64}$/, 'must be the name of a cookie or a parameter');
const Link = WebUrl.nullable().default(null);

const Settings = z.strictObject({
  url: z.string().max(2000),
  format: z.enum(FORMATS).default('xml'),
  timeoutSeconds: Whole(1, 30).default(5),
  companyId: Name.nullable().default(null),
  cookie: TokenName.nullable().default(null),
  parameter: TokenName.nullable().default(null),
  extraTokens: z.array(TokenName).max(10).default([]),
  extendedAttributes: Metadata.meta({ description: 'Sent with every call.' }),
  sessionMinutes: Whole(1, 30 * 24 * 60).default(60),
  logoutUrl: Link,
  forgotPasswordUrl: Link,
  profileUrl: Link,
  returnParameter: TokenName.default('return_to'),
  allowedReturnUrls: z.array(WebUrl).max(50).default([]),
});

const Secrets = z.strictObject({
  passwordKey: z
    .string()
    .regex(/^[A-Za-z0-9+/]{43}=$/, 'must be 32 bytes in base64')
    .optional(),
  authorization: z
    .string()
    .regex(/^[\x20-\x7e]{1,2000}$/, 'must be the value of a header')
    .optional(),
});

const SignOnResponse = Settings.extend({
  accountUrl: z.string(),
  encryptsPasswords: z.boolean(),
}).meta({
  id: 'SignOn',
});

async function view(
  call: ApiContext & { ref: Ref; url: URL; caller: Principal },
): Promise<z.infer<typeof SignOnResponse>> {
  const found = await findSignOn(call.database, call.vault, call.ref);
  if (!found) throw notFound('sign-on', call.ref.id);
  const { merchantId: _, siteId: __, secrets, ...settings } = found;
  return {
    ...settings,
    url: urlFor(call.caller, settings.url),
    accountUrl: publicUrlOf(call, call.url) + accountPath(found),
    encryptsPasswords: Boolean(secrets.passwordKey),
  };
}

const path = '/v1/sites/{id}/sign-on';

export const signOnRoutes: Route[] = [
  route({
    method: 'PUT',
    path,
    name: 'putSignOn',
    movesNoMoney: true,
    summary: "Have the site's shoppers sign on with your user system",
    access: keyWith('settings'),
    audited: true,
    body: Settings.extend({ secrets: Secrets.default({}) }),
    response: SignOnResponse,
    async handle(call) {
      const { secrets, ...settings } = call.body;
      await putSignOn(call, call.ref, settings, secrets);
      return ok(await view(call));
    },
  }),
  route({
    method: 'GET',
    path,
    name: 'getSignOn',
    summary: "Read how the site's shoppers sign on",
    access: keyWith('read'),
    response: SignOnResponse,
    handle: async (call) => ok(await view(call)),
  }),
  route({
    method: 'DELETE',
    path,
    name: 'deleteSignOn',
    movesNoMoney: true,
    summary: 'Turn single sign-on off',
    access: keyWith('settings'),
    audited: true,
    async handle({ ref, commit }) {
      await commit(async (tx) => deleteSignOn(tx, await getSite(tx, ref)));
      return NO_CONTENT;
    },
  }),
];
