/** The OpenAPI document as one page that needs no script and nothing from another host. */
import { html } from 'hono/html';
import type { OpenApiDocument } from './openapi.ts';

type Html = ReturnType<typeof html>;

interface Schema {
  $ref?: string;
  type?: string | string[];
  enum?: unknown[];
  description?: string;
  default?: unknown;
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  oneOf?: Schema[];
  anyOf?: Schema[];
  allOf?: Schema[];
}

type Content = { content?: Record<string, { schema: Schema }> };

interface Operation {
  operationId: string;
  summary: string;
  description: string;
  tags: string[];
  parameters?: { name: string; in: string; required?: boolean; schema: Schema }[];
  requestBody?: Content;
  responses: Record<string, Content>;
}

function shape(schema: Schema): Html {
  const name = schema.$ref?.split('/').pop();
  if (name) return html`<a href="#schema-${name}">${name}</a>`;
  const choices = schema.oneOf ?? schema.anyOf;
  if (choices)
    return html`${choices.map((choice, at) => html`${at > 0 ? ' or ' : ''}${shape(choice)}`)}`;
  if (schema.allOf) return html`${schema.allOf.map(shape)}`;
  if (schema.items) return html`list of ${shape(schema.items)}`;
  if (schema.enum) return html`<code>${schema.enum.map(String).join(' | ')}</code>`;
  if (!schema.properties) return html`${[schema.type ?? 'any'].flat().join(' or ')}`;
  const members = Object.entries(schema.properties).map(
    ([key, member]) => html`<li>
      <code><b>${key}</b>${schema.required?.includes(key) ? '' : '?'}</code>
      <small>${member.description}
        ${member.default === undefined ? '' : `Default: ${JSON.stringify(member.default)}.`}</small>
      ${shape(member)}</li>`,
  );
  return html`<ul>${members}</ul>`;
}

function section(title: string, { content = {} }: Content = {}): Html[] {
  return Object.values(content).map(({ schema }) => html`<h4>${title}</h4>${shape(schema)}`);
}

function operation(method: string, path: string, described: Operation): Html {
  const query = (described.parameters ?? []).filter((parameter) => parameter.in === 'query');
  const properties = Object.fromEntries(query.map(({ name, schema }) => [name, schema]));
  const required = query.filter((parameter) => parameter.required).map(({ name }) => name);
  const statuses = Object.keys(described.responses).filter((status) => status !== 'default');
  return html`<details id="${described.operationId}">
    <summary><code><b>${method.toUpperCase()}</b> ${path}</code> ${described.summary}</summary>
    <p>${described.description} Answers ${statuses.join(' or ')}.</p>
    ${query.length > 0 ? html`<h4>Query</h4>${shape({ properties, required })}` : ''}
    ${section('Body', described.requestBody)}
    ${section('Answer', described.responses[statuses[0] ?? ''])}
  </details>`;
}

export async function referencePage(document: OpenApiDocument): Promise<string> {
  const operations = Object.entries({ ...document.paths, ...document.webhooks }).flatMap(
    ([path, methods]) =>
      Object.entries(methods as Record<string, Operation>).map(([method, described]) => ({
        tag: described.tags[0],
        html: operation(method, path, described),
      })),
  );
  const schemas = Object.entries((document.components?.schemas ?? {}) as Record<string, Schema>);
  const page = await html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Tenderflow API</title>
<style>
  :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
  body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
  details { border-top: 1px solid #8884; padding: .4rem 0 }
  summary { cursor: pointer; overflow-wrap: anywhere }
  summary code { margin-right: .5rem }
  h4 { margin: .5rem 0 0 }
  small { opacity: .75 }
</style>
<main>
<h1>Tenderflow API</h1>
<p>A <code>?</code> marks an optional field. The same description, for generating a client, is at
<a href="openapi.json">openapi.json</a>.</p>
${(document.tags ?? []).map(
  ({ name }) =>
    html`<h2>${name}</h2>${operations.filter(({ tag }) => tag === name).map((o) => o.html)}`,
)}
<h2>Shapes</h2>
${schemas.map(([name, schema]) => html`<h3 id="schema-${name}">${name}</h3>${shape(schema)}`)}
</main>
</html>`;
  return page.toString();
}
