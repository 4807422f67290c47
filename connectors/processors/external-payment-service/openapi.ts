import { OpenAPIRegistry, OpenApiGeneratorV31 } from '@asteasolutions/zod-to-openapi';
import { SERVICE_FAULTS } from './faults.ts';
import {
  ENDPOINTS,
  MovementEvent,
  MovementsReply,
  MovementsRequest,
  ServiceReply,
  ServiceRequest,
} from './protocol.ts';

const REFUSALS = Object.fromEntries(
  Object.entries(SERVICE_FAULTS).map(([status, fault]) => [
    status,
    { description: `Nothing was done. Reported as ${fault}.` },
  ]),
);

/** What a service has to implement. `docs/external-payment-service.openapi.json` is this, saved. */
export function serviceDescription(): object {
  const registry = new OpenAPIRegistry();
  const json = <Schema>(
    schema: Schema,
  ): { content: { 'application/json': { schema: Schema } } } => ({
    content: { 'application/json': { schema } },
  });
  registry.registerComponent('securitySchemes', 'password', { type: 'http', scheme: 'basic' });
  registry.registerComponent('securitySchemes', 'oauth', {
    type: 'http',
    scheme: 'bearer',
    description: 'From the client credentials grant.',
  });
  for (const [name, summary] of Object.entries(ENDPOINTS)) {
    registry.registerPath({
      method: 'post',
      path: `/${name}`,
      operationId: name,
      summary,
      security: [{ password: [] }, { oauth: [] }],
      request: { body: { required: true, ...json(ServiceRequest) } },
      responses: {
        200: {
          description: 'A status that is not listed leaves the outcome unknown.',
          ...json(ServiceReply),
        },
        ...REFUSALS,
      },
    });
  }
  registry.registerPath({
    method: 'post',
    path: '/movements',
    operationId: 'movements',
    summary:
      'List movements, whoever asked for them. Called only if the setting listsMovements is true',
    security: [{ password: [] }, { oauth: [] }],
    request: { body: { required: true, ...json(MovementsRequest) } },
    responses: { 200: { description: 'One page.', ...json(MovementsReply) }, ...REFUSALS },
  });
  registry.registerWebhook({
    method: 'post',
    path: 'movement',
    summary:
      'Sent to Tenderflow, signed in the same way as an outcome, when money moves unasked or a movement changes. Repeats and any order are fine',
    request: { body: { required: true, ...json(MovementEvent) } },
    responses: { 204: { description: 'Received.' } },
  });
  registry.registerWebhook({
    method: 'post',
    path: 'outcome',
    summary:
      'Sent to Tenderflow, signed by the Standard Webhooks rules, when an outcome comes about after the reply',
    request: { body: { required: true, ...json(ServiceReply) } },
    responses: { 204: { description: 'Received.' } },
  });
  const description =
    "The endpoints' names and the subsequentAuth tags are those of Oracle Order Administration. The bodies are Tenderflow's own design, since the vendor's are not public.";
  return new OpenApiGeneratorV31(registry.definitions).generateDocument({
    openapi: '3.1.0',
    info: { title: 'External Payment Service, as Tenderflow calls it', version: '1', description },
  });
}
