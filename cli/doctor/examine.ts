import { causeOf } from '../cause.ts';
import type { Parts, Wiring } from '../wiring.ts';
import { type Check, type Deployment, type Finding, notTried, timed, wrong } from './check.ts';
import { clocks } from './clocks.ts';
import { controls, proxies } from './controls.ts';
import { mail } from './mail.ts';
import { encryptionKey, notifications, postgres, schema } from './postgres.ts';
import { processors } from './processors.ts';
import { publicUrl } from './public-url.ts';
import { namespace, searchAttributes, worker, workerSettings } from './temporal.ts';

/** In the order in which they run. Each comes after those that it needs. */
const CHECKS: Check[] = [
  postgres,
  schema,
  notifications,
  encryptionKey,
  namespace,
  searchAttributes,
  worker,
  workerSettings,
  clocks,
  publicUrl,
  proxies,
  mail,
  processors,
  controls,
];

type Options = Pick<Deployment, 'timeoutMs' | 'mailTo'>;

async function pingWorker(
  { temporal, clock }: Parts,
  waitMs: number,
): ReturnType<Deployment['ping']> {
  const start = await timed(clock, () => temporal.probes.ping(waitMs));
  const facts = await start.value.answer();
  const untilMs = clock().getTime();
  return {
    startedAt: { ...start, value: await start.value.startedAt() },
    worker: facts && { value: facts, fromMs: start.fromMs, untilMs },
  };
}

async function findingsOf(check: Check, deployment: Deployment): Promise<Finding[]> {
  try {
    return [await check.run(deployment)].flat();
  } catch (error) {
    return [wrong(`The check broke off: ${causeOf(error)}`, 'Mend that, and run it again.')];
  }
}

/** Runs every check, and gives each finding as soon as it is made. */
export async function* examine(
  parts: Parts,
  wiring: Wiring,
  options: Options,
): AsyncGenerator<Finding & { check: string }> {
  let pinged: ReturnType<Deployment['ping']> | undefined;
  const ping: Deployment['ping'] = () => {
    pinged ??= pingWorker(parts, options.timeoutMs);
    return pinged;
  };
  const deployment = { ...parts, ...options, wiring, ping };
  /** For each check that has not passed, the one that is to blame. */
  const blamed = new Map<Check, Check>();
  for (const check of CHECKS) {
    const blocker = check.needs?.map((needed) => blamed.get(needed)).find(Boolean);
    const findings = blocker
      ? [notTried(`Not tried until "${blocker.name}" passes.`)]
      : await findingsOf(check, deployment);
    if (blocker || findings.some(({ verdict }) => verdict === 'wrong'))
      blamed.set(check, blocker ?? check);
    for (const finding of findings) yield { ...finding, check: check.name };
  }
}
