import { connectProcessor } from '../../connectors/processors/index.ts';
import type { Processor } from '../../connectors/processors/processor.ts';
import type { Outcome } from '../../core/processors/operation.ts';
import { SECOND_MS } from '../../core/time.ts';
import { configOf, type StoredProcessor } from '../../db/processors/processors.ts';
import type { Context } from '../context.ts';

/** Not `lookUp`, whose `unknown` mostly means that the first attempt never arrived. */
const MEASURED = [
  'authorize',
  'capture',
  'reverse',
  'refund',
  'payout',
  'tokenize',
  'deleteToken',
  'generateGift',
  'activateGift',
  'rechargeGift',
  'giftBalance',
  'inspect',
  'listMovements',
] as const;

type Call = (request: never) => Promise<object>;

function outcomeOf(result: object): string {
  if ('error' in result) return 'unknown';
  if (!('state' in result)) return 'answered';
  const outcome = result as Outcome;
  return outcome.state === 'rejected' ? outcome.fault : outcome.state;
}

/** A stored processor's connector, each of whose calls is timed and recorded. */
export function openProcessor(
  { vault, http, recordCall }: Context,
  stored: StoredProcessor,
): Processor {
  const processor = connectProcessor(configOf(vault, stored), http);
  const measured =
    (operation: string, call: Call): Call =>
    async (request) => {
      const startMs = performance.now();
      const result = await call(request);
      recordCall({
        processor: stored.id,
        kind: stored.kind,
        operation,
        outcome: outcomeOf(result),
        seconds: (performance.now() - startMs) / SECOND_MS,
      });
      return result;
    };
  const calls = MEASURED.flatMap((name) => {
    const call = processor[name];
    return call ? [[name, measured(name, call)]] : [];
  });
  return { ...processor, ...Object.fromEntries(calls) };
}
