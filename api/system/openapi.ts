import { STATUS_CODES } from 'node:http';
import {
  OpenAPIRegistry,
  OpenApiGeneratorV31,
  type RouteConfig,
} from '@asteasolutions/zod-to-openapi';
import { z } from 'zod';
import type { Route } from '../http/route.ts';
import { errorFormatOf, ROUTES } from '../routes.ts';
import { WEBHOOKS } from './webhooks.ts';

export type OpenApiDocument = ReturnType<OpenApiGeneratorV31['generateDocument']>;

const MEDIA_TYPES = {
  json: 'application/json',
  form: 'application/x-www-form-urlencoded',
  text: 'text/plain',
  file: 'text/csv',
};

const WEBHOOK_TAG = 'Calls that we make to you';

let document: OpenApiDocument | undefined;

/** Made from the schemas that check requests, so the two cannot disagree. */
export function openApiDocument(): OpenApiDocument {
  document ??= generate();
  return document;
}

function generate(): OpenApiDocument {
  const registry = new OpenAPIRegistry();
  const schemes = new Set(
    Object.values(ROUTES).flatMap((routes) => routes.map((r) => r.access.scheme)),
  );
  for (const scheme of schemes) {
    if (scheme)
      registry.registerComponent('securitySchemes', scheme, { type: 'http', scheme: 'bearer' });
  }
  for (const [tag, routes] of Object.entries(ROUTES)) {
    for (const route of routes) registry.registerPath(describe(route, tag));
  }
  for (const [
    name,
    { summary, description, mediaType = MEDIA_TYPES.json, body, reply },
  ] of Object.entries(WEBHOOKS)) {
    registry.registerWebhook({
      method: 'post',
      path: name,
      operationId: `${name}Webhook`,
      summary,
      description,
      tags: [WEBHOOK_TAG],
      request: { body: { content: { [mediaType]: { schema: body } } } },
      responses: {
        200: {
          description: 'Your reply',
          content: reply && { [MEDIA_TYPES.json]: { schema: reply } },
        },
      },
    });
  }
  return new OpenApiGeneratorV31(registry.definitions).generateDocument({
    openapi: '3.1.0',
    info: { title: 'Tenderflow', version: '1' },
    tags: [...Object.keys(ROUTES), WEBHOOK_TAG].map((name) => ({ name })),
  });
}

function describe(route: Route, tag: string): RouteConfig {
  const { method, path, access, body, response: answer } = route;
  const params = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => [name, z.string()]);
  const errors = errorFormatOf(path);
  const answers = (route.statuses ?? [answer ? 200 : 204]).map((status) => [
    status,
    {
      description: STATUS_CODES[status],
      content: answer && { [route.responseType ?? MEDIA_TYPES.json]: { schema: answer } },
    },
  ]);
  return {
    method: method.toLowerCase() as RouteConfig['method'],
    path,
    operationId: route.name,
    summary: route.summary,
    description: access.description,
    tags: [tag],
    security: access.scheme ? [{ [access.scheme]: [] }] : [],
    request: {
      params: z.object(Object.fromEntries(params)),
      query: route.query as z.ZodObject | undefined,
      headers:
        method !== 'GET' && access.scheme
          ? z.object({ 'Idempotency-Key': z.string().min(1).max(255).optional() })
          : undefined,
      body: body && {
        required: !body.safeParse({}).success,
        content: { [route.bodyType ?? MEDIA_TYPES[route.bodyFormat ?? 'json']]: { schema: body } },
      },
    },
    responses: {
      ...Object.fromEntries(answers),
      default: {
        description: 'An error',
        content: { [errors.contentType]: { schema: errors.schema } },
      },
    },
  };
}
