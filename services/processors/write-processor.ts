import { connectProcessor, kindOf } from '../../connectors/processors/index.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { resolveAttentionItems } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import type { Kept } from '../../db/processors/processors.ts';
import {
  findProcessor,
  getProcessor,
  type StoredProcessor,
  saveProcessor,
  secretsOf,
} from '../../db/processors/processors.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';
import type { SettingsContext } from '../context.ts';
import { parseWith } from '../parse-input.ts';
import { resumeOperations } from './resume-operations.ts';

export type ProcessorInput = Partial<
  Omit<StoredProcessor, keyof Ref | Kept | 'sealedSecrets'> & {
    secrets: Record<string, unknown>;
  }
>;

/** Creates a processor if `id` is null, and else changes what is given. Returns its id. */
export async function writeProcessor(
  tx: Tx,
  { http, vault, dev }: SettingsContext,
  { merchantId, id }: { merchantId: string; id: string | null },
  input: ProcessorInput,
): Promise<string> {
  await lockMerchant(tx, merchantId);
  const before = id === null ? undefined : await getProcessor(tx, { merchantId, id });
  const blank = {
    id: newId('prc'),
    name: '',
    kind: '',
    active: true,
    priority: 0,
    tags: [],
    currencies: [],
    payTypes: [],
    directions: ['in' as const],
  };
  const { secrets: givenSecrets, ...next } = { merchantId, ...blank, ...before, ...input };
  const kind = kindOf(next.kind);
  const settings = parseWith(kind.settings, merged(before?.settings ?? {}, input.settings), [
    'settings',
  ]) as Record<string, unknown>;
  // Whoever may change where secrets are sent must know them, or changing a URL would reveal them.
  const moved = kind.urls.some((name) => settings[name] !== before?.settings[name]);
  const kept = Object.entries(before ? secretsOf(vault, before) : {}).filter(
    ([name]) => !moved || kind.inboundSecrets.includes(name),
  );
  const secrets = parseWith(kind.secrets, merged(Object.fromEntries(kept), givenSecrets), [
    'secrets',
  ]);
  const urlFaults = kind.urls.map((name) => [
    `settings.${name}`,
    settings[name] !== undefined && http.secureFaultOf(String(settings[name]), dev),
  ]);
  const [field, fault] =
    urlFaults.find(([, why]) => why) ?? kind.faultOf?.(settings, secrets) ?? [];
  if (fault) throw invalid('invalid_request', `${field} ${fault}.`, String(field));
  if (
    next.directions.includes('out') &&
    !connectProcessor({ ...next, settings, secrets }, http).payout
  ) {
    throw invalid('invalid_request', `A ${next.kind} processor cannot pay out.`, 'directions');
  }
  const namesake = await findProcessor(tx, { merchantId, name: next.name });
  if (namesake && namesake.id !== next.id)
    throw conflict('name_taken', `The name "${next.name}" is taken.`, { field: 'name' });
  for (const [index, code] of next.currencies.entries())
    await getCurrency(tx, merchantId, code, `currencies[${index}]`);
  await saveProcessor(tx, {
    ...next,
    settings,
    sealedSecrets: vault.seal(merchantId, JSON.stringify(secrets)),
  });
  if (before && (input.secrets || moved)) {
    await resolveAttentionItems(tx, { merchantId, id: `${next.id}/processor_credentials_refused` });
    await resumeOperations(tx, next, 'credentials changed');
  }
  return next.id;
}

function merged(stored: object, given: object = {}): object {
  return Object.fromEntries(
    Object.entries({ ...stored, ...given }).filter(([, value]) => value !== null),
  );
}
