import { z } from 'zod';
import { DIALECTS, dialectOf } from '../../connectors/dialects/index.ts';
import { addressPolicy, LOOPBACK_NETWORKS } from '../../connectors/http/address-policy.ts';
import { GuardedClient } from '../../connectors/http/guarded-client.ts';
import {
  DEFAULT_CAPABILITIES,
  PURPOSES,
  type Purpose,
  type Target,
} from '../../core/callbacks/endpoint.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { findEndpoint, targetOf } from '../../db/callbacks/endpoints.ts';
import { parseWith } from '../../services/parse-input.ts';
import { CommandError } from '../command-error.ts';
import { openInstallation } from '../installation.ts';
import type { Lifetime } from '../lifetime.ts';
import { given, readOptions } from '../options.ts';
import type { Settings } from '../settings.ts';
import { sampleCall } from './samples.ts';
import { tryEndpoint } from './trials.ts';

const text = { type: 'string' } as const;
const OPTIONS = {
  url: text,
  dialect: text,
  secret: text,
  merchant: text,
  purpose: text,
  order: text,
  amount: text,
  currency: text,
  set: { type: 'string', multiple: true },
} as const;
type Values = ReturnType<typeof readOptions<typeof OPTIONS>>;

function described(values: Values, purpose: Purpose): Target {
  const name = parseWith(z.enum(Object.keys(DIALECTS)), values.dialect ?? 'standard', [
    '--dialect',
  ]);
  const dialect = dialectOf({ dialect: name });
  if (!dialect.purposes.includes(purpose))
    throw new CommandError(`${name} has these calls: ${dialect.purposes.join(', ')}.`);
  const settings = (values.set ?? []).map((pair) => {
    const [key, value = ''] = pair.split(/=(.*)/s);
    return [key, value === 'true' || value === 'false' ? value === 'true' : value];
  });
  const { postponed = false, ...own } = Object.fromEntries(settings);
  const options = parseWith(dialect.options, own);
  const capabilities = { ...DEFAULT_CAPABILITIES, ...dialect.capabilities?.(options) };
  if (capabilities.signs)
    throw new CommandError("PKCS#7 needs the merchant's own key. Use --merchant.");
  const isUnsigned = dialect.unsigned?.includes(purpose);
  const secret = isUnsigned ? dialect.newSecret() : given(values.secret, 'secret');
  const fault = dialect.secretFault(secret);
  if (fault) throw new CommandError(`--secret ${fault}.`);
  const endpoint = {
    ...dialect.defaults,
    merchantId: 'sample',
    purpose,
    url: given(values.url, 'url'),
    dialect: name,
    postponed,
    deadlineSeconds: 0,
    options,
    overridable: true,
    capabilities,
  };
  return { endpoint, secret, now: new Date() };
}

async function stored(
  lifetime: Lifetime,
  settings: Settings,
  { merchant = '', url }: Values,
  purpose: Purpose,
): Promise<Target> {
  const { database, vault, clock } = await openInstallation(lifetime, settings);
  const endpoint = await findEndpoint(database, merchant, purpose);
  if (!endpoint) throw new CommandError(`The merchant "${merchant}" has no ${purpose} endpoint.`);
  return targetOf(
    database,
    vault,
    { ...endpoint, url: given(url ?? endpoint.url, 'url') },
    clock(),
  );
}

export async function runCheckEndpoint(
  lifetime: Lifetime,
  settings: Settings,
  args: string[],
): Promise<void> {
  const values = readOptions(args, OPTIONS);
  const purpose = parseWith(z.enum(PURPOSES), values.purpose ?? 'validation', ['--purpose']);
  const target = values.merchant
    ? await stored(lifetime, settings, values, purpose)
    : described(values, purpose);
  // Whoever runs this chose the URL, and is often trying a script on their own machine.
  const http = new GuardedClient(
    addressPolicy([...settings.TENDERFLOW_ALLOWED_NETWORKS, ...LOOPBACK_NETWORKS]),
  );
  lifetime.atEnd(() => http.close());
  const fault = http.faultOf(target.endpoint.url);
  if (fault) throw new CommandError(`The URL ${fault}.`);
  const currency = isoCurrency(values.currency ?? 'USD');
  if (!currency) throw new CommandError('--currency must be an ISO 4217 code.');
  const amount = Money.parsePositive(values.amount ?? '1', currency, '--amount');

  const findings = await tryEndpoint(
    http,
    target,
    sampleCall(values.order ?? 'tenderflow-check', amount, target.now),
  );
  for (const { name, ok, lines } of findings)
    console.log([`${ok ? 'ok   ' : 'WRONG'} ${name}`, ...lines].join('\n      '));
  if (findings.some(({ ok }) => !ok)) throw new CommandError('The endpoint needs work.');
}
