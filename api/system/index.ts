import { z } from 'zod';
import { anyone } from '../http/access.ts';
import { ok, type Route, route } from '../http/route.ts';
import type { Metrics } from './metrics.ts';
import { openApiDocument } from './openapi.ts';
import { referencePage } from './reference-page.ts';

const Health = z.object({ ok: z.literal(true) });

export function systemRoutes({ contentType, scrape }: Metrics): Route[] {
  const get = { method: 'GET', access: anyone } as const;
  return [
    route({
      ...get,
      path: '/healthz',
      name: 'checkHealth',
      summary: 'Whether the process is running',
      response: Health,
      handle: async () => ok({ ok: true } as const),
    }),
    route({
      ...get,
      path: '/readyz',
      name: 'checkReadiness',
      summary: 'Whether Postgres answers, and Temporal has our namespace',
      response: Health,
      async handle({ database, temporal }) {
        await Promise.all([database.ensureReachable(), temporal.ensureReachable()]);
        return ok({ ok: true } as const);
      },
    }),
    route({
      ...get,
      path: '/metrics',
      name: 'getMetrics',
      summary: 'Prometheus metrics',
      response: z.string(),
      responseType: contentType,
      handle: async () => ok(await scrape()),
    }),
    route({
      ...get,
      path: '/openapi.json',
      name: 'getOpenApi',
      summary: 'The OpenAPI description',
      response: z.unknown(),
      handle: async () => ok(openApiDocument()),
    }),
    route({
      ...get,
      path: '/docs',
      name: 'getReference',
      summary: 'The API reference',
      response: z.string(),
      responseType: 'text/html; charset=utf-8',
      handle: async () => ok(await referencePage(openApiDocument())),
    }),
  ];
}
