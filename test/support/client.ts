import { expect } from 'vitest';
import { errorFormatOf, ROUTES } from '../../api/routes.ts';

export const ALL_ROUTES = Object.values(ROUTES).flat();

const PATTERNS = ALL_ROUTES.map((route) => ({
  route,
  pattern: new RegExp(`^${route.method} ${route.path.replace(/\{\w+\}/g, '[^/]+')}$`),
}));

/** Every answer in every test is held to what the OpenAPI file says of it. */
function checkAgainstSchema(method, url, { status, headers, body, text }) {
  expect(status, `${method} ${url.pathname}: ${text}`).not.toBe(500);
  // Other servers, such as the sandbox, can have paths like ours.
  const route = !headers.has('x-request-id')
    ? undefined
    : PATTERNS.find(({ pattern }) => pattern.test(`${method} ${url.pathname}`))?.route;
  if (!route || body === undefined || /[?&](fields|exclude)=/.test(url.search)) return;
  const schema = status < 400 ? route.response : errorFormatOf(route.path).schema;
  expect(schema.safeParse(body).error?.issues, `${route.name}: ${text}`).toBeUndefined();
  if (status < 400) expect(route.statuses ?? [200]).toContain(status);
}

export function client(baseUrl, token, defaultHeaders = {}) {
  const send = async (method, path, body, headers = {}) => {
    const url = new URL(path, baseUrl);
    const raw =
      typeof body === 'string' || body instanceof URLSearchParams || body instanceof Uint8Array;
    const response = await fetch(url, {
      method,
      redirect: 'manual',
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...defaultHeaders,
        ...headers,
      },
      body: raw ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = /json/.test(response.headers.get('content-type') ?? '');
    const answer = {
      status: response.status,
      headers: response.headers,
      text,
      body: isJson ? JSON.parse(text) : undefined,
    };
    checkAgainstSchema(method, url, answer);
    return answer;
  };
  const verb = (method) => (path, body, headers) => send(method, path, body, headers);
  return {
    token,
    send,
    post: verb('POST'),
    put: verb('PUT'),
    get: (path, headers) => send('GET', path, undefined, headers),
    delete: (path, headers) => send('DELETE', path, undefined, headers),
    /** The body of a GET that must succeed. */
    read: (path, headers) => succeeded(send('GET', path, undefined, headers)),
  };
}

export async function succeeded(request) {
  const { status, text, body } = await request;
  expect(status, text).toBeLessThan(300);
  return body;
}

/** An error as `status code field`, whichever format it came in. */
export async function refusal(request) {
  const { status, body, text } = await request;
  if (status < 400) return `${status} ${text}`;
  return [status, body.code, body.field ?? body['o:errorPath']].filter(Boolean).join(' ');
}
