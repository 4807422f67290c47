import { connectProcessor } from '../../connectors/processors/index.ts';
import type { StoredProcessor } from '../../db/processors/processors.ts';
import { configOf, pagesOfProcessors } from '../../db/processors/processors.ts';
import { type Check, type Deployment, type Finding, ok, warning, wrong } from './check.ts';
import { encryptionKey } from './postgres.ts';

const PAGE = 10;

async function tryCredentials(
  { vault, http }: Deployment,
  stored: StoredProcessor,
): Promise<Finding> {
  const name = `"${stored.name}" of ${stored.merchantId}`;
  const route = `PUT /v1/processors/${stored.id}`;
  const trouble = await connectProcessor(configOf(vault, stored), http).checkCredentials();
  if (!trouble) return ok(`${name} accepts its credentials.`);
  if (trouble.state === 'unknown')
    return wrong(
      `${name} gives no usable answer. ${trouble.cause}`,
      `If it is up, correct its URL by \`${route}\`, or add its network to TENDERFLOW_ALLOWED_NETWORKS.`,
    );
  if (trouble.fault === 'processor_credentials_refused')
    return wrong(
      `${name} refuses its credentials. ${trouble.cause}`,
      `Send the right \`secrets\` by \`${route}\`.`,
    );
  return warning(
    `${name} turns the question away, so its credentials are not confirmed. ${trouble.cause}`,
    'Check its URL, and try its test account with `tenderflow check-processor`.',
  );
}

export const processors: Check = {
  name: 'Processors',
  needs: [encryptionKey],
  async run(deployment) {
    const findings: Finding[] = [];
    for await (const page of pagesOfProcessors(deployment.database, PAGE)) {
      const active = page.filter((stored) => stored.active);
      findings.push(...(await Promise.all(active.map((it) => tryCredentials(deployment, it)))));
    }
    if (findings.length > 0) return findings;
    return warning(
      'None is active, so no card can be charged.',
      'Add one by `POST /v1/processors`.',
    );
  },
};
