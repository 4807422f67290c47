import type { Hono } from 'hono';
import { createApp } from '../api/app.ts';
import { RateLimit } from '../api/http/rate-limit.ts';
import { Changes } from '../db/client/changes.ts';
import type { Lifetime } from './lifetime.ts';
import { listen } from './listen.ts';
import { checkIfReachable } from './preflight.ts';
import { DEFAULT_PORT, type Settings } from './settings.ts';
import { connect, type Parts, productionWiring, type Wiring } from './wiring.ts';

export async function runApi(lifetime: Lifetime, settings: Settings): Promise<void> {
  const wiring = productionWiring(settings);
  const parts = connect(lifetime, wiring);
  await checkIfReachable(parts);
  const app = wireApi(lifetime, wiring, parts);
  const listener = await listen(settings.PORT ?? DEFAULT_PORT, settings.HOST);
  lifetime.atEnd(() => listener.close());
  listener.serve(app);
  console.error(`The API is listening on ${listener.url}`);
  await lifetime.ended();
}

export function wireApi(
  lifetime: Lifetime,
  wiring: Wiring,
  parts: Parts = connect(lifetime, wiring),
): Hono {
  const changes = new Changes(wiring.directDatabaseUrl ?? wiring.databaseUrl);
  lifetime.atEnd(() => changes.close());
  const ui = wiring.settings.TENDERFLOW_TEMPORAL_UI_URL;
  return createApp({
    ...parts,
    changes,
    dev: wiring.dev,
    workflowsUrl:
      ui && `${ui.replace(/\/$/, '')}/namespaces/${wiring.temporal.namespace}/workflows`,
    rateLimit: new RateLimit(wiring.settings.TENDERFLOW_RATE_LIMIT),
    trustedProxies: wiring.settings.TENDERFLOW_TRUSTED_PROXIES,
    publicUrl: wiring.settings.TENDERFLOW_PUBLIC_URL,
    waitMs: wiring.settings.TENDERFLOW_WAIT_MS,
  });
}
