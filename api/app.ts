import { randomUUID } from 'node:crypto';
import { type Context, Hono } from 'hono';
import { getPath } from 'hono/utils/url';
import { stringifyJson } from '../core/json.ts';
import { dispatch } from './http/dispatch.ts';
import { type Fault, faultOf, headersOf } from './http/errors.ts';
import type { Route } from './http/route.ts';
import { errorFormatOf, ROUTES } from './routes.ts';
import type { Services } from './services.ts';
import { systemRoutes } from './system/index.ts';
import { createMetrics } from './system/metrics.ts';

const BASE_HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

export function createApp(services: Services): Hono {
  const app = new Hono({ getPath: (request) => withoutUi(getPath(request)) });
  const metrics = createMetrics(services);
  const routes = [...Object.values(ROUTES).flat(), ...systemRoutes(metrics)];

  for (const route of routes) {
    app.on(route.method, patternOf(route), async (context) => {
      const requestId = randomUUID();
      const measured = metrics.requests.startTimer({ route: route.name });
      const log = services.log.child({ requestId, route: route.name });
      const response = await answer(route, context, { ...services, log });
      const seconds = measured({ status: response.status });
      log.debug({ status: response.status, seconds }, 'Request');
      response.headers.set('x-request-id', requestId);
      return response;
    });
  }
  for (const pattern of new Set(routes.map(patternOf))) {
    const allow = routes
      .filter((route) => patternOf(route) === pattern)
      .map(({ method }) => method);
    app.all(pattern, ({ req }) => {
      const message = `This route takes ${allow.join(', ')}, not ${req.method}.`;
      const response = errorResponse(req.path, {
        status: 405,
        code: 'method_not_allowed',
        message,
      });
      response.headers.set('allow', allow.join(', '));
      return response;
    });
  }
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

function patternOf(route: Route): string {
  return route.path.replace(/\{(\w+)\}/g, ':$1');
}

async function answer(route: Route, { req }: Context, services: Services): Promise<Response> {
  try {
    const { status, body, contentType } = await dispatch(route, req.raw, req.param(), services);
    if (status === 204) return new Response(null, { status, headers: BASE_HEADERS });
    const headers = { ...BASE_HEADERS, 'content-type': contentType ?? 'application/json' };
    return new Response(contentType ? String(body) : stringifyJson(body), { status, headers });
  } catch (err) {
    const fault = faultOf(err);
    if (fault.status >= 500) services.log.error({ err }, 'Request failed');
    return errorResponse(route.path, fault);
  }
}

function errorResponse(path: string, fault: Fault): Response {
  const { contentType, write } = errorFormatOf(path);
  const headers = { ...BASE_HEADERS, ...headersOf(fault), 'content-type': contentType };
  return new Response(stringifyJson(write(fault)), { status: fault.status, headers });
}
