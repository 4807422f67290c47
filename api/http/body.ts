import { checkText, parseJson } from '../../core/json.ts';
import { invalid, Refusal } from '../../core/refusal.ts';
import type { Route } from './route.ts';

const MAX_BODY_BYTES = 1024 * 1024;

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

/** Either encoding of a form. It can bring one file. */
export async function formIn(
  bytes: Buffer,
  contentType: string | null | undefined,
): Promise<{ pairs: [string, string][]; file: Buffer | undefined }> {
  if (!contentType || !/^multipart/i.test(contentType))
    return { pairs: [...new URLSearchParams(decode(bytes))], file: undefined };
  const parts = await new Response(bytes, { headers: { 'content-type': contentType } })
    .formData()
    .catch(() => Promise.reject(invalid('invalid_request', 'The multipart body is broken.')));
  const file = [...parts.values()].find((value) => typeof value !== 'string');
  return {
    pairs: [...parts].filter((pair): pair is [string, string] => typeof pair[1] === 'string'),
    file: file && Buffer.from(await file.arrayBuffer()),
  };
}

/** A form from one of our own pages. */
export async function readForm(
  request: Request,
): Promise<{ form: Record<string, string>; file: Buffer | undefined }> {
  const { pairs, file } = await formIn(
    await readBytes(request),
    request.headers.get('content-type'),
  );
  return { form: readParameters(new URLSearchParams(pairs)), file };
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

async function readBytes(request: Request): Promise<Buffer> {
  const tooLarge = (): Refusal =>
    new Refusal('tooLarge', 'body_too_large', `The body is over ${MAX_BODY_BYTES} bytes.`);
  if (Number(request.headers.get('content-length')) > MAX_BODY_BYTES) throw tooLarge();
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    // Left open on an early exit: cancelling would close the socket before our answer is written.
    for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
      size += chunk.length;
      if (size > MAX_BODY_BYTES) break;
      chunks.push(chunk);
    }
  } catch {
    throw invalid('invalid_request', 'The connection ended before the body did.');
  }
  if (size > MAX_BODY_BYTES) throw tooLarge();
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
