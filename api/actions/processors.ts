import { z } from 'zod';
import { connectProcessor, kindOf, PROCESSOR_KINDS } from '../../connectors/processors/index.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { DIRECTIONS } from '../../core/routing.ts';
import { getCurrency } from '../../db/currencies.ts';
import type { Tx } from '../../db/database.ts';
import { newId } from '../../db/ids.ts';
import { lockMerchant } from '../../db/merchants.ts';
import { findProcessor, getProcessor, saveProcessor, secretsOf } from '../../db/processors.ts';
import { CurrencyCode, Name, parseWith, Whole } from '../http/schemas.ts';
import type { ApiContext } from '../services.ts';

export const ProcessorChanges = z
  .strictObject({
    name: Name,
    active: z.boolean(),
    priority: Whole(-1000, 1000).meta({ description: 'The highest that suits a tender takes it.' }),
    tags: z.array(Name).max(50),
    currencies: z.array(CurrencyCode).max(200).meta({ description: 'Empty takes any.' }),
    payTypes: z.array(Name).max(50).meta({ description: 'Empty takes any.' }),
    directions: z
      .array(z.enum(DIRECTIONS))
      .max(2)
      .meta({ description: 'in for payments, out for payouts.' }),
    settings: z.record(z.string(), z.unknown()).meta({ description: 'By kind. null removes one.' }),
    secrets: z
      .record(z.string(), z.unknown())
      .meta({ description: 'By kind. Encrypted, and never shown again.' }),
  })
  .partial();

export const NewProcessor = ProcessorChanges.extend({
  name: Name,
  kind: z.enum(Object.keys(PROCESSOR_KINDS)),
});

function merged(stored: object, given: object = {}): object {
  return Object.fromEntries(
    Object.entries({ ...stored, ...given }).filter(([, value]) => value !== null),
  );
}

/** Creates a processor if `id` is null, and else changes what is given. Returns its id. */
export async function writeProcessor(
  tx: Tx,
  { http, vault, dev }: ApiContext,
  { merchantId, id }: { merchantId: string; id: string | null },
  input: z.infer<typeof ProcessorChanges> & { kind?: string },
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
  return next.id;
}
