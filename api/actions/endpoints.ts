import { z } from 'zod';
import { DIALECTS, dialectOf } from '../../connectors/dialects/index.ts';
import { newSigner } from '../../connectors/pkcs7.ts';
import { DEFAULT_CAPABILITIES, type Purpose, type Signer } from '../../core/endpoint.ts';
import { invalid, required } from '../../core/refusal.ts';
import type { Db } from '../../db/connection.ts';
import type { Tx } from '../../db/database.ts';
import { findSigner, keepSigner, listEndpoints, saveEndpoint } from '../../db/endpoints.ts';
import { Name, parseWith, Whole, YEAR_SECONDS } from '../http/schemas.ts';
import type { ApiContext } from '../services.ts';

const Schedule = z
  .array(Whole(0, YEAR_SECONDS))
  .min(1)
  .max(50)
  .refine(
    (offsets) =>
      offsets.every((offset, at) => (at === 0 ? offset === 0 : offset > (offsets[at - 1] ?? 0))),
    'must start at 0 and rise',
  );

/** Any other member is one of the dialect's own settings. */
export const EndpointRequest = z.looseObject({
  url: z
    .string()
    .max(2000)
    .default('')
    .meta({ description: 'Validation and results need none if each payment brings its own.' }),
  dialect: z
    .enum(Object.keys(DIALECTS))
    .optional()
    .meta({ description: 'Else standard, where that serves the purpose.' }),
  secret: Name.optional().meta({ description: 'Else the present one, or a new one.' }),
  password: Name.optional().meta({ description: 'Another name for the secret.' }),
  rotateSecret: z.boolean().default(false),
  timeoutSeconds: Whole(1, 60).optional(),
  postponed: z
    .boolean()
    .default(false)
    .meta({ description: 'Validation: the verdict comes later, by API.' }),
  deadlineSeconds: Whole(1, YEAR_SECONDS)
    .default(86_400)
    .meta({ description: 'For a postponed verdict.' }),
  afterAuthorization: z
    .boolean()
    .optional()
    .meta({ description: 'Validation: ask once the tenders are held.' }),
  required: z
    .boolean()
    .optional()
    .meta({ description: 'Result: undo a payment whose result is not delivered.' }),
  scheduleSeconds: Schedule.optional().meta({ description: 'Attempts, counted from the first.' }),
});

export async function putEndpoint(
  tx: Tx,
  context: ApiContext,
  merchantId: string,
  purpose: Purpose,
  request: z.infer<typeof EndpointRequest>,
): Promise<void> {
  const { http, vault, dev } = context;
  const {
    url,
    secret: given = request.password,
    rotateSecret,
    postponed,
    deadlineSeconds,
  } = request;
  const name =
    request.dialect ??
    Object.keys(DIALECTS).find((key) => DIALECTS[key]?.purposes.includes(purpose)) ??
    '';
  const dialect = dialectOf({ dialect: name });
  const refuse = (field: string, fault: string | undefined | false): void => {
    if (fault) throw invalid('invalid_request', `${field} ${fault}.`, field);
  };
  const notValidation = purpose !== 'validation' && 'is for validation only';
  // The password of Basic authentication goes with every call.
  const urlFault = purpose === 'storeCredit' ? http.secureFaultOf(url, dev) : http.faultOf(url);
  refuse('url', url ? urlFault : purpose !== 'validation' && purpose !== 'result' && 'is required');
  refuse('dialect', !dialect.purposes.includes(purpose) && `has no ${purpose} call`);
  refuse('secret', given !== undefined && dialect.secretFault(given));
  refuse('postponed', postponed && notValidation);
  refuse('afterAuthorization', request.afterAuthorization && notValidation);
  refuse('required', request.required && purpose !== 'result' && 'is for results only');
  const own = Object.entries(request).filter(([key]) => !Object.hasOwn(EndpointRequest.shape, key));
  const same = (await listEndpoints(tx, merchantId)).filter((it) => it.dialect === name);
  // A gateway gives a shop one secret, and one set of settings, for all of its calls.
  const sibling = same.find((it) => it.purpose !== purpose && it.capabilities.events);
  const before = same.find((it) => it.purpose === purpose) ?? sibling;
  const options = parseWith(dialect.options, { ...sibling?.options, ...Object.fromEntries(own) });
  const { afterAuthorization, required: isRequired } = dialect.defaults;
  const capabilities = {
    ...DEFAULT_CAPABILITIES,
    ...dialect.capabilities?.(options),
    standingIn: { afterAuthorization, required: isRequired },
  };
  if (capabilities.signs) await signerOf(tx, context, merchantId);
  const keeps = before && !rotateSecret;
  const secret =
    given ?? (keeps ? vault.open(merchantId, before.sealedSecret) : dialect.newSecret());
  const { defaults } = dialect;
  await saveEndpoint(tx, {
    merchantId,
    purpose,
    url,
    dialect: name,
    sealedSecret: vault.seal(merchantId, secret),
    postponed,
    deadlineSeconds,
    timeoutSeconds: request.timeoutSeconds ?? defaults.timeoutSeconds,
    scheduleSeconds: request.scheduleSeconds ?? defaults.scheduleSeconds,
    afterAuthorization:
      purpose === 'validation' && (request.afterAuthorization ?? defaults.afterAuthorization),
    required: purpose === 'result' && (request.required ?? defaults.required),
    options,
    capabilities,
  });
}

/** The merchant's key for PKCS#7, which is made when it is first needed. */
export async function signerOf(
  db: Db,
  { vault, clock }: ApiContext,
  merchantId: string,
): Promise<Signer> {
  const found = await findSigner(db, vault, merchantId);
  if (found) return found;
  await keepSigner(db, vault, merchantId, await newSigner(clock()));
  return required(await findSigner(db, vault, merchantId), 'signing key');
}
