import { OpenAPIRegistry, OpenApiGeneratorV31 } from '@asteasolutions/zod-to-openapi';
import { ENDPOINTS, ServiceReply, ServiceRequest } from './protocol.ts';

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
        200: { description: 'Any other status leaves the outcome unknown.', ...json(ServiceReply) },
      },
    });
  }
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
