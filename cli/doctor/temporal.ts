import { NamespaceMissing } from '../../connectors/temporal/probes.ts';
import { required } from '../../core/refusal.ts';
import { SECOND_MS } from '../../core/time.ts';
import { leaseEnd } from '../../db/recovery/leases.ts';
import { PULSE_MS } from '../../services/recovery/worker-pulse.ts';
import { causeOf } from '../cause.ts';
import { type Check, type Deployment, type Finding, ok, warning, wrong } from './check.ts';
import { schema } from './postgres.ts';

export const namespace: Check = {
  name: 'Temporal',
  run({ temporal, wiring }) {
    const { address, namespace: name } = wiring.temporal;
    return temporal.ensureReachable().then(
      () => ok(`It answers, and has the namespace "${name}".`),
      (error: unknown) =>
        error instanceof NamespaceMissing
          ? wrong(
              `It has no namespace "${name}" that is in use.`,
              `Correct TEMPORAL_NAMESPACE, or run \`temporal operator namespace create --namespace ${name}\`.`,
            )
          : wrong(
              `${address}: ${causeOf(error)}`,
              'Start it, or correct TEMPORAL_ADDRESS, TEMPORAL_API_KEY and the TEMPORAL_TLS settings.',
            ),
    );
  },
};

export const searchAttributes: Check = {
  name: 'Search attributes',
  needs: [namespace],
  async run({ temporal, wiring }) {
    const missing = await temporal.probes.missingSearchAttributes();
    if (missing.length === 0) return ok('All are there.');
    const flags = missing.map((name) => `--name ${name} --type Keyword`).join(' ');
    return warning(
      `The namespace lacks ${missing.join(', ')}, so workflows cannot be found by them.`,
      `Run \`temporal operator search-attribute create --namespace ${wiring.temporal.namespace} ${flags}\`.`,
    );
  },
};

async function explainSilence({ temporal, wiring, timeoutMs }: Deployment): Promise<Finding> {
  const queue = `the task queue "${wiring.temporal.taskQueue}"`;
  return (await temporal.probes.lastPolls('workflow')).length > 0
    ? wrong(
        `A worker has polled ${queue} lately, but none ran a workflow in ${timeoutMs / SECOND_MS} s.`,
        'It has just stopped, is overloaded, or is of an older release. Read its log, and restart it.',
      )
    : wrong(
        `No worker polls ${queue}.`,
        'Start `tenderflow worker`, with the same TEMPORAL_NAMESPACE and TENDERFLOW_TASK_QUEUE.',
      );
}

export const worker: Check = {
  name: 'Worker',
  needs: [namespace],
  async run(deployment) {
    const { worker: answer } = await deployment.ping();
    return answer ? ok('One has run a workflow and its step.') : explainSilence(deployment);
  },
};

export const workerSettings: Check = {
  name: "Worker's settings",
  needs: [worker, schema],
  async run({ database, vault, ping }) {
    const { keyPrefix, nowMs } = required((await ping()).worker, 'worker').value;
    const findings: Finding[] = [];
    const pulse = await leaseEnd(database, 'worker');
    if (!pulse || nowMs - pulse.getTime() > 10 * PULSE_MS)
      findings.push(
        wrong(
          'The worker does not write to this database.',
          'Give it the same DATABASE_URL, or another installation a TENDERFLOW_TASK_QUEUE of its own.',
        ),
      );
    if (keyPrefix !== vault.prefix)
      findings.push(
        (vault.canOpen(keyPrefix) ? warning : wrong)(
          'The worker has another TENDERFLOW_ENCRYPTION_KEY.',
          'Restart it with the same keys as every other process.',
        ),
      );
    return findings.length > 0 ? findings : ok('It has the same database and encryption key.');
  },
};
