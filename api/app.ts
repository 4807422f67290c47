import { randomUUID } from 'node:crypto';
import type { HttpBindings } from '@hono/node-server';
import { type Context, Hono } from 'hono';
import { getPath } from 'hono/utils/url';
import { stringifyJson } from '../core/json.ts';
import { TraceScope } from '../db/client/tracing.ts';
import type { ApiContext, ServerContext } from './context.ts';
import { addressReader } from './http/client-address.ts';
import { corsHeaders, PREFLIGHT_HEADERS } from './http/cors.ts';
import { inputOf, perform } from './http/dispatch.ts';
import { type ApiError, headersOf, toApiError } from './http/errors.ts';
import type { Principal, Route } from './http/route.ts';
import { release } from './http/upload.ts';
import { noSuchScreen } from './pages/console/index.ts';
import { servePage } from './pages/page.tsx';
import { canonicalPath, errorFormatOf, PAGES, ROUTES } from './routes.ts';
import { systemRoutes } from './system/index.ts';
import { createMetrics } from './system/metrics.ts';

const BASE_HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

type Handler = (hono: Context, context: ApiContext) => Promise<Response>;

export function createApp(context: ServerContext): Hono {
  const app = new Hono({ getPath: (request) => canonicalPath(getPath(request)) });
  const metrics = createMetrics(context);
  const addressOf = addressReader(context.trustedProxies);
  const routes = [...Object.values(ROUTES).flat(), ...systemRoutes(metrics)];

  const serve = (
    { method, path, name }: Pick<Route, 'method' | 'path' | 'name'>,
    handle: Handler,
  ): void => {
    app.on(method, patternOf(path), async (hono) => {
      const requestId = randomUUID();
      const measured = metrics.requests.startTimer({ route: name });
      const log = context.log.child({ route: name });
      const peer = (hono.env as HttpBindings | undefined)?.incoming.socket.remoteAddress;
      const clientAddress = addressOf(peer, hono.req.header('x-forwarded-for'));
      return new TraceScope({ requestId }).run(async () => {
        const response = await handle(hono, {
          ...context,
          log,
          clientAddress,
          recordCall: metrics.recordCall,
        });
        const seconds = measured({ status: response.status });
        log[context.dev ? 'debug' : 'info']({ status: response.status, seconds }, 'Request');
        response.headers.set('x-request-id', requestId);
        return response;
      });
    });
  };
  for (const route of routes) serve(route, (hono, own) => respond(route, hono, own));
  for (const page of PAGES) serve(page, (hono, own) => servePage(page, hono, own, routes));
  for (const path of new Set(routes.map((route) => route.path))) {
    const siblings = routes.filter((route) => route.path === path);
    app.all(patternOf(path), (hono) => otherMethod(siblings, hono, context));
  }
  app.get('/console/', (hono) => hono.redirect('/console'));
  serve(noSuchScreen, (hono, own) => servePage(noSuchScreen, hono, own, routes));
  app.notFound(({ req }) => {
    const message = 'There is no such route. /docs lists them all.';
    return errorResponse(req.path, { status: 404, code: 'route_not_found', message });
  });
  return app;
}

function patternOf(path: string): string {
  return path.replace(/\{(\w+)\}/g, ':$1');
}

async function respond(route: Route, { req }: Context, context: ApiContext): Promise<Response> {
  let caller: unknown;
  let response: Response;
  try {
    caller = await route.access.authenticate(req.header(), context);
    if (caller) context.rateLimit.take(caller as Principal);
    const input = await inputOf(route, req.raw, req.param());
    const { status, body } = await perform(route, caller, input, context).finally(() =>
      release(input.body),
    );
    const { responseType } = route;
    const headers = { ...BASE_HEADERS, 'content-type': responseType ?? 'application/json' };
    response =
      status === 204
        ? new Response(null, { status, headers: BASE_HEADERS })
        : new Response(responseType ? String(body) : stringifyJson(body), { status, headers });
  } catch (err) {
    const error = toApiError(err);
    if (error.status >= 500) context.log.error({ err }, 'Request failed');
    response = errorResponse(route.path, error);
  }
  const merchantId = (caller as Principal | undefined)?.merchantId;
  const asking = {
    origin: req.header('origin'),
    isPublic: route.access.isPublic ?? false,
    merchantId,
  };
  for (const header of Object.entries(await corsHeaders(context.database, asking)))
    response.headers.set(...header);
  return response;
}

async function otherMethod(
  routes: Route[],
  { req }: Context,
  { database }: ServerContext,
): Promise<Response> {
  const allow = routes.map(({ method }) => method).join(', ');
  if (req.method === 'OPTIONS') {
    const isPublic = routes.every(({ access }) => access.isPublic);
    const cors = await corsHeaders(database, { origin: req.header('origin'), isPublic });
    return new Response(null, { status: 204, headers: { allow, ...PREFLIGHT_HEADERS, ...cors } });
  }
  const message = `This route takes ${allow}, not ${req.method}.`;
  const response = errorResponse(req.path, { status: 405, code: 'method_not_allowed', message });
  response.headers.set('allow', allow);
  return response;
}

function errorResponse(path: string, error: ApiError): Response {
  const { contentType, write } = errorFormatOf(path);
  const headers = { ...BASE_HEADERS, ...headersOf(error), 'content-type': contentType };
  return new Response(stringifyJson(write(error)), { status: error.status, headers });
}
