import { randomUUID } from 'node:crypto';
import { type Context, Hono } from 'hono';
import { getPath } from 'hono/utils/url';
import { stringifyJson } from '../core/json.ts';
import { noSuchScreen } from './console/index.ts';
import { corsHeaders, PREFLIGHT_HEADERS } from './http/cors.ts';
import { inputOf, perform } from './http/dispatch.ts';
import { type Fault, faultOf, headersOf } from './http/errors.ts';
import type { Principal, Route } from './http/route.ts';
import { visit } from './pages/page.tsx';
import { errorFormatOf, PAGES, ROUTES } from './routes.ts';
import type { Services } from './services.ts';
import { systemRoutes } from './system/index.ts';
import { createMetrics } from './system/metrics.ts';

const BASE_HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

type Respond = (context: Context, services: Services) => Promise<Response>;

export function createApp(services: Services): Hono {
  const app = new Hono({ getPath: (request) => withoutUi(getPath(request)) });
  const metrics = createMetrics(services);
  const routes = [...Object.values(ROUTES).flat(), ...systemRoutes(metrics)];

  const serve = (
    { method, path, name }: Pick<Route, 'method' | 'path' | 'name'>,
    respond: Respond,
  ): void => {
    app.on(method, patternOf(path), async (context) => {
      const requestId = randomUUID();
      const measured = metrics.requests.startTimer({ route: name });
      const log = services.log.child({ requestId, route: name });
      const response = await respond(context, { ...services, log });
      const seconds = measured({ status: response.status });
      log[services.dev ? 'debug' : 'info']({ status: response.status, seconds }, 'Request');
      response.headers.set('x-request-id', requestId);
      return response;
    });
  };
  for (const route of routes) serve(route, (context, own) => answer(route, context, own));
  for (const page of PAGES) serve(page, (context, own) => visit(page, context, own, routes));
  for (const path of new Set(routes.map((route) => route.path))) {
    const siblings = routes.filter((route) => route.path === path);
    app.all(patternOf(path), (context) => otherMethod(siblings, context, services));
  }
  app.get('/console/', (context) => context.redirect('/console'));
  serve(noSuchScreen, (context, own) => visit(noSuchScreen, context, own, routes));
  app.notFound(({ req }) => {
    const message = 'There is no such route. /docs lists them all.';
    return errorResponse(req.path, { status: 404, code: 'route_not_found', message });
  });
  return app;
}

/** Oracle's pages print `/ccadminui` and the like for the same routes. */
function withoutUi(path: string): string {
  return path.replace(/^(\/cc(?:admin|agent|store))ui\//, '$1/');
}

function patternOf(path: string): string {
  return path.replace(/\{(\w+)\}/g, ':$1');
}

async function answer(route: Route, { req }: Context, services: Services): Promise<Response> {
  let caller: unknown;
  let response: Response;
  try {
    caller = await route.access.authenticate(req.header(), services);
    if (caller) services.rateLimit.take(caller as Principal);
    const input = await inputOf(route, req.raw, req.param());
    const { status, body } = await perform(route, caller, input, services);
    const { answerType } = route;
    const headers = { ...BASE_HEADERS, 'content-type': answerType ?? 'application/json' };
    response =
      status === 204
        ? new Response(null, { status, headers: BASE_HEADERS })
        : new Response(answerType ? String(body) : stringifyJson(body), { status, headers });
  } catch (err) {
    const fault = faultOf(err);
    if (fault.status >= 500) services.log.error({ err }, 'Request failed');
    response = errorResponse(route.path, fault);
  }
  const merchantId = (caller as Principal | undefined)?.merchantId;
  const asking = {
    origin: req.header('origin'),
    isPublic: route.access.isPublic ?? false,
    merchantId,
  };
  for (const header of Object.entries(await corsHeaders(services.database, asking)))
    response.headers.set(...header);
  return response;
}

async function otherMethod(
  routes: Route[],
  { req }: Context,
  { database }: Services,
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

function errorResponse(path: string, fault: Fault): Response {
  const { contentType, write } = errorFormatOf(path);
  const headers = { ...BASE_HEADERS, ...headersOf(fault), 'content-type': contentType };
  return new Response(stringifyJson(write(fault)), { status: fault.status, headers });
}
