import { DIALECTS, dialectOf } from '../../connectors/dialects/index.ts';
import {
  DEFAULT_CAPABILITIES,
  type Endpoint,
  type Purpose,
} from '../../core/callbacks/endpoint.ts';
import { invalid } from '../../core/refusal.ts';
import { listEndpoints, saveEndpoint } from '../../db/callbacks/endpoints.ts';
import type { Tx } from '../../db/client/database.ts';
import type { SettingsContext } from '../context.ts';
import { parseWith } from '../parse-input.ts';
import { ensureSigner } from './ensure-signer.ts';

export interface EndpointInput
  extends Pick<Endpoint, 'url' | 'postponed' | 'deadlineSeconds'>,
    Partial<
      Pick<
        Endpoint,
        'dialect' | 'timeoutSeconds' | 'afterAuthorization' | 'required' | 'scheduleSeconds'
      >
    > {
  /** Else the present one, or a new one. */
  secret?: string;
  rotateSecret: boolean;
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

  const same = (await listEndpoints(tx, merchantId)).filter((it) => it.dialect === name);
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
