import { DIALECTS, dialectOf } from '../../connectors/dialects/index.ts';
import {
  DEFAULT_CAPABILITIES,
  type Endpoint,
  type Purpose,
} from '../../core/callbacks/endpoint.ts';
import { invalid } from '../../core/refusal.ts';
import { later, SECOND_MS } from '../../core/time.ts';
import type { StoredEndpoint } from '../../db/callbacks/endpoints.ts';
import { listEndpoints, saveEndpoint } from '../../db/callbacks/endpoints.ts';
import type { Tx } from '../../db/client/database.ts';
import type { Vault } from '../../db/secrets.ts';
import type { SettingsContext } from '../context.ts';
import { parseWith } from '../parse-input.ts';
import { ensureSigner } from './ensure-signer.ts';

export interface EndpointInput
  extends Pick<Endpoint, 'url' | 'postponed' | 'deadlineSeconds'>,
    Partial<
      Pick<
        Endpoint,
        | 'dialect'
        | 'overridable'
        | 'timeoutSeconds'
        | 'afterAuthorization'
        | 'required'
        | 'scheduleSeconds'
      >
    > {
  /** Else the present one, or a new one. */
  secret?: string;
  rotateSecret: boolean;
  /** How long the secret that is replaced goes on working. */
  graceSeconds?: number;
  /** The dialect's own settings, which its schema checks. */
  options: Record<string, unknown>;
}

/** Replaces the endpoint for one purpose, and stores its dialect's capabilities with it. */
export async function putEndpoint(
  tx: Tx,
  context: SettingsContext,
  merchantId: string,
  purpose: Purpose,
  request: EndpointInput,
): Promise<void> {
  const { http, vault, dev } = context;
  const { url, secret: given, rotateSecret, postponed, deadlineSeconds } = request;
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

  const endpoints = await listEndpoints(tx, merchantId);
  // Kept if it is left out, or a program that does not know of it would open the door again.
  const overridable =
    request.overridable ?? endpoints.find((it) => it.purpose === purpose)?.overridable ?? true;
  refuse('url', !url && !overridable && 'is required unless the endpoint is overridable');
  const same = endpoints.filter((it) => it.dialect === name);
  // A gateway gives a shop one secret, and one set of settings, for all of its calls.
  const sibling = same.find((it) => it.purpose !== purpose && it.capabilities.events);
  const before = same.find((it) => it.purpose === purpose) ?? sibling;
  const options = parseWith(dialect.options, { ...sibling?.options, ...request.options });
  const { afterAuthorization, required: isRequired } = dialect.defaults;
  const capabilities = {
    ...DEFAULT_CAPABILITIES,
    ...dialect.capabilities?.(options),
    standingIn: { afterAuthorization, required: isRequired },
  };
  if (capabilities.signs) await ensureSigner(tx, context, merchantId);
  const keeps = before && !rotateSecret;
  const secret =
    given ?? (keeps ? vault.open(merchantId, before.sealedSecret) : dialect.newSecret());
  const { defaults } = dialect;
  await saveEndpoint(tx, {
    merchantId,
    purpose,
    url,
    dialect: name,
    overridable,
    sealedSecret: vault.seal(merchantId, secret),
    ...graceOf(tx, vault, before, secret, request),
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

/** A request that leaves the secret as it is leaves a running grace too, and so can be repeated. */
function graceOf(
  { now }: Tx,
  vault: Vault,
  before: StoredEndpoint | undefined,
  secret: string,
  { graceSeconds }: EndpointInput,
): Pick<StoredEndpoint, 'sealedPreviousSecret' | 'previousSecretExpiresAt'> {
  const none = { sealedPreviousSecret: null, previousSecretExpiresAt: null };
  if (!before || graceSeconds === 0) return none;
  const { sealedSecret, sealedPreviousSecret, previousSecretExpiresAt } = before;
  if (vault.open(before.merchantId, sealedSecret) === secret)
    return { sealedPreviousSecret, previousSecretExpiresAt };
  if (graceSeconds === undefined) return none;
  return {
    sealedPreviousSecret: sealedSecret,
    previousSecretExpiresAt: later(now, graceSeconds * SECOND_MS),
  };
}
