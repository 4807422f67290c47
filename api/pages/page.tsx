/** What our own pages share: how they are reached, their forms and cookies, and their safeguards. */

import type { Context } from 'hono';
import type { Child, FC } from 'hono/jsx';
import { type CookieOptions, parse, serialize } from 'hono/utils/cookie';
import { checkText } from '../../core/json.ts';
import { forbidden, Refusal } from '../../core/refusal.ts';
import type { ApiContext } from '../context.ts';
import { readForm } from '../http/body.ts';
import { type ApiError, headersOf, toApiError } from '../http/errors.ts';
import { publicUrlOf } from '../http/links.ts';
import type { Route } from '../http/route.ts';
import { readUploadForm, release, type UploadedFile } from '../http/upload.ts';
import { Document } from './parts.tsx';

export interface PageContext extends ApiContext {
  params: Record<string, string>;
  query: Record<string, string>;
  form: Record<string, string>;
  /** What was uploaded with the form. */
  file: UploadedFile | undefined;
  cookies: Record<string, string>;
  /** The API's, for a page that acts through them. */
  routes: readonly Route[];
  url: URL;
  /** Where browsers reach us, with no slash at the end. */
  origin: string;
  /** A null value removes the cookie. */
  setCookie(name: string, value: string | null, options?: CookieOptions): void;
}

export interface Page {
  method: 'GET' | 'POST';
  path: string;
  name: string;
  /** Lets a form on the page end up at another site: the bank's, or the shop's. */
  leadsAway?: boolean;
  /** Whether this visitor's form may bring a file. It is asked before the file is read. */
  takesFile?(context: ApiContext, cookies: PageContext['cookies']): Promise<boolean>;
  handle(context: PageContext): Promise<Response>;
}

const POLICY =
  "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";

export async function html(content: Child, status = 200): Promise<Response> {
  return new Response(`<!doctype html>${await content?.toString()}`, {
    status,
    headers: { 'content-type': 'text/html; charset=utf-8' },
  });
}

export function redirect(location: string): Response {
  return new Response(null, { status: 303, headers: { location } });
}

/** Runs a form's action. What the visitor can put right comes back, to be shown beside the form. */
export async function attempt(
  act: () => Promise<Response>,
  showAgain: (error: ApiError) => Promise<Response>,
): Promise<Response> {
  try {
    return await act();
  } catch (error) {
    if (error instanceof Refusal) return showAgain(toApiError(error));
    throw error;
  }
}

function checkSameOrigin({ req }: Context, origin: string): void {
  const [site, from] = [req.header('sec-fetch-site'), req.header('origin')];
  const isOurs = site
    ? site === 'same-origin' || site === 'none'
    : from === undefined || from === origin;
  if (!isOurs) throw forbidden('This form was sent from another site.');
}

async function formFor(
  page: Page,
  request: Request,
  context: ApiContext,
  cookies: PageContext['cookies'],
): Promise<Pick<PageContext, 'form' | 'file'>> {
  if (page.method !== 'POST') return { form: {}, file: undefined };
  const isMultipart = /^multipart/i.test(request.headers.get('content-type') ?? '');
  if (isMultipart && (await page.takesFile?.(context, cookies))) return readUploadForm(request);
  return { form: await readForm(request), file: undefined };
}

export async function servePage(
  page: Page,
  hono: Context,
  context: ApiContext,
  routes: readonly Route[],
): Promise<Response> {
  const { req } = hono;
  const url = new URL(req.url);
  const origin = publicUrlOf(context, url);
  const cookies: string[] = [];
  const setCookie: PageContext['setCookie'] = (name, value, options) => {
    const usual = { path: '/', httpOnly: true, sameSite: 'Lax', secure: !context.dev } as const;
    cookies.push(
      serialize(name, value ?? '', { ...usual, ...options, ...(value === null && { maxAge: 0 }) }),
    );
  };
  let response: Response;
  let uploaded: UploadedFile | undefined;
  try {
    if (page.method === 'POST') checkSameOrigin(hono, origin);
    const received = parse(req.header('cookie') ?? '');
    const { form, file } = await formFor(page, req.raw, context, received);
    uploaded = file;
    const given = {
      params: req.param(),
      query: Object.fromEntries(url.searchParams),
      form,
    };
    checkText(given);
    response = await page.handle({
      ...context,
      ...given,
      file,
      routes,
      cookies: received,
      url,
      origin,
      setCookie,
    });
  } catch (err) {
    const error = toApiError(err);
    if (error.status >= 500) context.log.error({ err }, 'Request failed');
    response = await html(<ErrorPage {...error} />, error.status);
    for (const header of Object.entries(headersOf(error))) response.headers.set(...header);
  }
  await release(uploaded);
  const { headers } = response;
  if (!headers.has('cache-control')) headers.set('cache-control', 'no-store');
  headers.set('content-security-policy', page.leadsAway ? POLICY : `${POLICY}; form-action 'self'`);
  headers.set('x-content-type-options', 'nosniff');
  // A checkout's address is its secret.
  headers.set('referrer-policy', 'same-origin');
  for (const cookie of cookies) headers.append('set-cookie', cookie);
  return response;
}

const ErrorPage: FC<ApiError> = ({ status, message }) => {
  const title =
    status === 404 ? 'Nothing here' : status >= 500 ? 'Something went wrong' : 'That did not work';
  return (
    <Document title={title}>
      <main class="narrow card">
        <h1>{title}</h1>
        <p>{status >= 500 ? 'Please try again in a moment.' : message}</p>
      </main>
    </Document>
  );
};
