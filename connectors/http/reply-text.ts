import type { HttpReply } from './guarded-client.ts';

function decoded(bytes: Buffer, encoding: string | undefined): string | undefined {
  try {
    return encoding && new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/**
 * The text of a reply from an old script. Such a script often declares one encoding and sends
 * another, so UTF-8 is tried first: text in any other encoding is almost never valid in it.
 */
export function textOf({ body, headers }: HttpReply): string {
  const wide = { fffe: 'utf-16le', feff: 'utf-16be' }[body.toString('hex', 0, 2)];
  const declared = /<\?xml[^>]*encoding=["']([\w-]+)/.exec(body.toString('latin1', 0, 500))?.[1];
  const labelled = /charset="?([\w-]+)/i.exec(String(headers?.['content-type']))?.[1];
  // Each included PHP file can add a byte-order mark and a blank line of its own.
  const start = /^(?:\xEF\xBB\xBF|[ \t\r\n])*/.exec(body.toString('latin1'))?.[0].length ?? 0;
  const bytes = wide ? body : body.subarray(start);
  const text = [wide, 'utf-8', declared, labelled]
    .map((name) => decoded(bytes, name))
    .find((it) => it !== undefined);
  return (text ?? new TextDecoder('windows-1251').decode(bytes)).trim();
}

export function isHtml(text: string): boolean {
  return /^(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|br|b|p|h1|div)\b/i.test(text);
}
