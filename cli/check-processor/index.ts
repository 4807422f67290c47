import { readFile } from 'node:fs/promises';
import { text as readAll } from 'node:stream/consumers';
import { z } from 'zod';
import { MASK } from '../../connectors/dialects/signing.ts';
import { addressPolicy, LOOPBACK_NETWORKS } from '../../connectors/http/address-policy.ts';
import { GuardedClient, isLoopback } from '../../connectors/http/guarded-client.ts';
import { kindOf, PROCESSOR_KINDS } from '../../connectors/processors/index.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { SECOND_MS } from '../../core/time.ts';
import { findProcessor, secretsOf } from '../../db/processors/processors.ts';
import { parseWith } from '../../services/parse-input.ts';
import { CommandError } from '../command-error.ts';
import { openInstallation } from '../installation.ts';
import type { Lifetime } from '../lifetime.ts';
import { given, readOptions } from '../options.ts';
import type { Settings } from '../settings.ts';
import type { Card } from './trials.ts';
import { type Config, connectBoth, type Finding, tryProcessor } from './try-processor.ts';

const text = { type: 'string' } as const;
const OPTIONS = {
  config: text,
  merchant: text,
  processor: text,
  'test-account': { type: 'boolean' },
  'good-token': text,
  'declined-token': text,
  'challenged-token': text,
  amount: text,
  currency: text,
} as const;
type Values = ReturnType<typeof readOptions<typeof OPTIONS>>;

/** By kind, where a processor publishes them. */
const TEST_TOKENS: Record<string, Record<Card, string>> = {
  stripe: {
    good: 'pm_card_visa',
    declined: 'pm_card_visa_chargeDeclined',
    challenged: 'pm_card_threeDSecure2Required',
  },
};

const LIST_LAG_MS = 20 * SECOND_MS;

const LABELS = { ok: 'ok   ', wrong: 'WRONG', notTried: '-    ' };

const Fields = z.record(z.string(), z.unknown()).default({});
/** The body of `POST /v1/processors`, whose other fields make no difference here. */
const ConfigFile = z.object({
  kind: z.enum(Object.keys(PROCESSOR_KINDS)),
  settings: Fields,
  secrets: Fields,
});

async function fromFile(path: string): Promise<Config> {
  const content = await (path === '-' ? readAll(process.stdin) : readFile(path, 'utf8')).catch(
    (error: Error) => {
      throw new CommandError(`--config cannot be read: ${error.message}`);
    },
  );
  try {
    return parseWith(ConfigFile, JSON.parse(content.trim()));
  } catch (error) {
    // The parser's own message quotes the text, secrets and all.
    throw error instanceof SyntaxError ? new CommandError('--config is not JSON.') : error;
  }
}

async function stored(
  lifetime: Lifetime,
  settings: Settings,
  merchantId: string,
  name: string,
): Promise<Config> {
  const { database, vault } = await openInstallation(lifetime, settings);
  const processor = await findProcessor(database, { merchantId, name });
  if (!processor)
    throw new CommandError(`The merchant "${merchantId}" has no processor "${name}".`);
  return {
    kind: processor.kind,
    settings: processor.settings,
    secrets: secretsOf(vault, processor),
  };
}

/** Throws unless it is sound, and is known or said to move no real money. */
function checkConfig(config: Config, http: GuardedClient, values: Values): void {
  const kind = kindOf(config.kind);
  const settings = parseWith(kind.settings, config.settings, ['settings']) as Config['settings'];
  const secrets = parseWith(kind.secrets, config.secrets, ['secrets']);
  const missing = kind.faultOf?.(settings, secrets);
  if (missing) throw new CommandError(`${missing.join(' ')}.`);
  const urls = kind.urls.filter((name) => settings[name] !== undefined);
  for (const name of urls) {
    const fault = http.secureFaultOf(String(settings[name]), true);
    if (fault) throw new CommandError(`settings.${name} ${fault}.`);
  }
  const isLive = kind.isLive?.(settings, secrets);
  if (isLive)
    throw new CommandError("These keys are live, and would move real money. Use a test account's.");
  const isLocal = urls.length > 0 && urls.every((name) => isLoopback(String(settings[name])));
  if (isLive === undefined && !isLocal && !values['test-account'])
    throw new CommandError(
      'Nothing in these settings says whether they move real money. If they do not, add --test-account.',
    );
}

function amountOf(values: Values): Money {
  const currency = isoCurrency(values.currency ?? 'USD');
  if (!currency) throw new CommandError('--currency must be an ISO 4217 code.');
  const amount =
    values.amount === undefined
      ? Money.fromMinor('1000', currency)
      : Money.parse(values.amount, currency, '--amount');
  if (amount.minor.lt(10)) throw new CommandError('--amount is too small to be refunded in parts.');
  return amount;
}

export async function runCheckProcessor(
  lifetime: Lifetime,
  settings: Settings,
  args: string[],
): Promise<void> {
  const values = readOptions(args, OPTIONS);
  const amount = amountOf(values);
  const config = values.merchant
    ? await stored(lifetime, settings, values.merchant, given(values.processor, 'processor'))
    : await fromFile(given(values.config, 'config'));
  // Whoever runs this chose the URL, and is often trying a service on their own machine.
  const http = new GuardedClient(
    addressPolicy([...settings.TENDERFLOW_ALLOWED_NETWORKS, ...LOOPBACK_NETWORKS]),
  );
  lifetime.atEnd(() => http.close());
  checkConfig(config, http, values);
  const token = (card: Card): string | undefined =>
    values[`${card}-token`] ?? TEST_TOKENS[config.kind]?.[card];
  given(token('good'), 'good-token');

  const findings: Finding[] = [];
  const masked = (line: string): string =>
    Object.values(config.secrets)
      .reduce<string>((rest, secret) => rest.replaceAll(String(secret), MASK), line)
      .replace(/\p{Cc}+/gu, ' ');
  const print = (finding: Finding): void => {
    findings.push(finding);
    console.log(
      [`${LABELS[finding.verdict]} ${finding.name}`, ...finding.lines.map(masked)].join('\n      '),
    );
  };
  await tryProcessor(
    { ...connectBoth(config, http), token, amount, listLagMs: LIST_LAG_MS },
    print,
    lifetime.signal,
  );
  if (findings.some(({ verdict }) => verdict === 'wrong'))
    throw new CommandError('The processor needs work.');
}
