import { readFileSync } from 'node:fs';
import type { TemporalSettings } from '../connectors/temporal/index.ts';
import { CommandError } from './command-error.ts';

/**
 * The variables that Temporal's own tools read. `@temporalio/envconfig` reads them too, but has no
 * release that matches our SDK, and the SDK's packages must all be of one version.
 */
export function temporalSettings(
  taskQueue: string,
  env: NodeJS.ProcessEnv = process.env,
): TemporalSettings {
  const {
    TEMPORAL_ADDRESS: address,
    TEMPORAL_NAMESPACE: namespace,
    TEMPORAL_API_KEY: apiKey,
  } = env;
  if (!address)
    throw new CommandError('TEMPORAL_ADDRESS must be set. docs/operations.md describes it.');
  const [crt, key, ca] = ['CLIENT_CERT', 'CLIENT_KEY', 'SERVER_CA_CERT'].map((name) =>
    pem(env, `TEMPORAL_TLS_${name}`),
  );
  if (Boolean(crt) !== Boolean(key)) {
    throw new CommandError(
      'TEMPORAL_TLS_CLIENT_CERT_* and TEMPORAL_TLS_CLIENT_KEY_* must be set together.',
    );
  }
  const serverName = env.TEMPORAL_TLS_SERVER_NAME || undefined;
  const secure = flag(env, 'TEMPORAL_TLS') ?? Boolean(apiKey || crt || ca || serverName);
  const tls = secure && {
    clientCertPair: crt && key && { crt, key },
    serverRootCACertificate: ca,
    serverNameOverride: serverName,
  };
  return {
    address,
    namespace: namespace || 'default',
    taskQueue,
    apiKey: apiKey || undefined,
    tls,
  };
}

function flag(env: NodeJS.ProcessEnv, name: string): boolean | undefined {
  const value = env[name]?.toLowerCase();
  if (!value) return undefined;
  if (!['true', '1', 'false', '0'].includes(value))
    throw new CommandError(`${name} must be true or false.`);
  return value === 'true' || value === '1';
}

function pem(env: NodeJS.ProcessEnv, prefix: string): Buffer | undefined {
  const [data, path] = [env[`${prefix}_DATA`], env[`${prefix}_PATH`]];
  if (data) return Buffer.from(data);
  try {
    return path ? readFileSync(path) : undefined;
  } catch (error) {
    throw new CommandError(`${prefix}_PATH cannot be read: ${(error as Error).message}.`);
  }
}
