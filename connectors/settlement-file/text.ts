/** A file's text as a spreadsheet saves it: in any encoding, with any line ends. */

import { invalid } from '../../core/refusal.ts';

/** A file's bytes from its start, as often as they are asked for. */
export type Bytes = () => AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** The same for its text, whose lines end in "\n". */
export type Text = () => AsyncGenerator<string>;

export function badFile(message: string): Error {
  return invalid('invalid_file', message);
}

async function startOf(bytes: Bytes): Promise<string> {
  for await (const chunk of bytes()) return Buffer.from(chunk.subarray(0, 4)).toString('hex');
  return '';
}

async function encodingOf(bytes: Bytes): Promise<string> {
  const start = await startOf(bytes);
  if (start === '504b0304' || start === 'd0cf11e0')
    throw badFile('This is a workbook or a ZIP archive. Save it as CSV, or unpack it.');
  if (start.startsWith('fffe') || /^(?!00)..00/.test(start)) return 'utf-16le';
  if (/^(feff|00)/.test(start)) return 'utf-16be';
  // A stray byte does not make a file any less UTF-8, so the characters beyond ASCII have a vote.
  const decoder = new TextDecoder();
  let lead = 0;
  for await (const chunk of bytes())
    for (const [character] of decoder.decode(chunk, { stream: true }).matchAll(/\P{ASCII}/gu))
      lead += character === '\uFFFD' ? -1 : 1;
  // Whichever code page it is, ASCII is the same in all of them, and processors' references are ASCII.
  return lead < 0 ? 'windows-1252' : 'utf-8';
}

export async function textOf(bytes: Bytes): Promise<Text> {
  const encoding = await encodingOf(bytes);
  return async function* () {
    const decoder = new TextDecoder(encoding);
    let endedInReturn = false;
    for await (const chunk of bytes()) {
      const text = decoder.decode(chunk, { stream: true }).replaceAll('\0', '');
      // A CRLF may lie across two chunks.
      yield text.slice(endedInReturn && text.startsWith('\n') ? 1 : 0).replace(/\r\n?/g, '\n');
      if (text !== '') endedInReturn = text.endsWith('\r');
    }
    yield decoder.decode();
  };
}
