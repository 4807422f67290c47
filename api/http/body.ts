import { checkText, parseJson } from '../../core/json.ts';
import { invalid, Refusal } from '../../core/refusal.ts';
import type { Route } from './route.ts';

export const MAX_BODY_BYTES = 1024 * 1024;

/** The content type is not consulted for JSON: `curl -d` sends the wrong one by default. */
export async function readBody(request: Request, format: Route['bodyFormat']): Promise<unknown> {
  const bytes = await readBytes(request);
  if (format === 'file') return bytes;
  const text = decode(bytes);
  if (format === 'text') return text;
  if (text.trim() === '') return {};
  if (format !== 'form' || text.trimStart().startsWith('{')) return parseJson(text);
  return readParameters(new URLSearchParams(text));
}

export function brokenMultipart(): Refusal {
  return invalid('invalid_request', 'The multipart body is broken.');
}

/** The fields of a form, in either encoding. */
export async function formIn(
  bytes: Buffer,
  contentType: string | null | undefined,
): Promise<[string, string][]> {
  if (!contentType || !/^multipart/i.test(contentType))
    return [...new URLSearchParams(decode(bytes))];
  const parts = await new Response(bytes, { headers: { 'content-type': contentType } })
    .formData()
    .catch(() => Promise.reject(brokenMultipart()));
  return [...parts].filter((pair): pair is [string, string] => typeof pair[1] === 'string');
}

/** A form from one of our own pages. */
export async function readForm(request: Request): Promise<Record<string, string>> {
  const pairs = await formIn(await readBytes(request), request.headers.get('content-type'));
  return readParameters(new URLSearchParams(pairs));
}

export function readParameters(parameters: URLSearchParams): Record<string, string> {
  const values = Object.fromEntries(parameters);
  checkText(values);
  const seen = new Set<string>();
  for (const name of parameters.keys()) {
    if (seen.has(name)) throw invalid('invalid_request', `${name} is given more than once.`, name);
    seen.add(name);
  }
  return values;
}

export async function* chunksOf(request: Request, maxBytes: number): AsyncGenerator<Uint8Array> {
  const tooLarge = (): Refusal =>
    new Refusal('tooLarge', 'body_too_large', `The body is over ${maxBytes} bytes.`);
  if (Number(request.headers.get('content-length')) > maxBytes) throw tooLarge();
  let size = 0;
  try {
    // Left open on an early exit: cancelling would close the socket before our answer is written.
    for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
      size += chunk.length;
      if (size > maxBytes) break;
      yield chunk;
    }
  } catch {
    throw invalid('invalid_request', 'The connection ended before the body did.');
  }
  if (size > maxBytes) throw tooLarge();
}

async function readBytes(request: Request): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of chunksOf(request, MAX_BODY_BYTES)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** Windows tools write UTF-16, and say so with a byte-order mark. The decoder drops the mark. */
function decode(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[mark] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw invalid('invalid_encoding', `The body is not valid ${encoding.toUpperCase()}.`);
  }
}
