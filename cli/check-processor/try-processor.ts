import type { GuardedClient } from '../../connectors/http/guarded-client.ts';
import { connectProcessor, kindOf } from '../../connectors/processors/index.ts';
import { newId } from '../../db/ids.ts';
import { Till } from './till.ts';
import { type Account, type Bench, TRIALS } from './trials.ts';
import { explain, NotTried, Wrong } from './verdicts.ts';

export interface Config {
  kind: string;
  settings: Record<string, unknown>;
  secrets: Record<string, unknown>;
}

export interface Finding {
  name: string;
  verdict: 'ok' | 'wrong' | 'notTried';
  lines: string[];
}

/** Under ids of their own, so that nothing here is listed for a processor that is in use. */
export function connectBoth(
  config: Config,
  http: GuardedClient,
): Pick<Account, 'processor' | 'impostor'> {
  const { inboundSecrets } = kindOf(config.kind);
  const secrets = Object.fromEntries(
    Object.entries(config.secrets).map(([name, value]) => [
      name,
      inboundSecrets.includes(name) ? value : `${value}x`,
    ]),
  );
  return {
    processor: connectProcessor({ ...config, id: newId('prc') }, http),
    impostor: connectProcessor({ ...config, id: newId('prc'), secrets }, http),
  };
}

/** However the trials end, what they have held or taken is given back. */
export async function tryProcessor(
  account: Account,
  report: (finding: Finding) => void,
  signal?: AbortSignal,
): Promise<void> {
  const till = new Till(account.processor);
  const bench: Bench = { ...account, till, startedAt: new Date(), payment: { movements: [] } };
  try {
    for (const [name, trial] of Object.entries(TRIALS)) {
      signal?.throwIfAborted();
      report({ name, ...(await verdictOf(trial(bench))) });
      if (!bench.payment.authorization) break;
    }
  } finally {
    const lines = (await till.close()).map(
      ({ type, request: { amount, authorization }, outcome }) => {
        const name = authorization?.reference ?? 'an authorization that got no answer';
        return `${amount.describe()} of ${name} may be left to ${type === 'refund' ? 'refund' : 'release'} by hand: ${explain(outcome)}`;
      },
    );
    report({
      name: 'Nothing is left held or taken',
      verdict: lines.length > 0 ? 'wrong' : 'ok',
      lines,
    });
  }
}

async function verdictOf(trial: Promise<void>): Promise<Omit<Finding, 'name'>> {
  try {
    await trial;
    return { verdict: 'ok', lines: [] };
  } catch (error) {
    if (error instanceof Wrong) return { verdict: 'wrong', lines: [error.message] };
    if (error instanceof NotTried)
      return { verdict: 'notTried', lines: [`Not tried: ${error.message}.`] };
    throw error;
  }
}
