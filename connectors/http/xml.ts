import { parseXml, XmlElement, XmlError } from '@rgrove/parse-xml';
import type { HttpFailure } from './guarded-client.ts';
import { isHtml } from './reply-text.ts';

/** An element holds text or other elements. Names that were read have lost their prefixes. */
export interface Xml {
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: Xml[];
}

const MAX_DEPTH = 32;

export function element(
  name: string,
  content: string | Xml[] = '',
  attributes: Record<string, string> = {},
): Xml {
  return typeof content === 'string'
    ? { name, attributes, text: content, children: [] }
    : { name, attributes, text: '', children: content };
}

export function child(parent: Xml | undefined, name: string): Xml | undefined {
  return parent?.children.find((it) => it.name === name);
}

/** XML has no way at all to write most control characters. */
export function writable(text: string): string {
  return text.replace(/[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD');
}

/** Line ends and tabs too, which a parser would otherwise change. */
function escaped(text: string): string {
  return writable(text).replace(/[<>&"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function written({ name, attributes, text, children }: Xml): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escaped(value)}"`);
  return `<${name}${pairs.join('')}>${escaped(text)}${children.map(written).join('')}</${name}>`;
}

export function writeXml(root: Xml): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${written(root)}`;
}

function treeOf(parsed: XmlElement, depth: number): Xml {
  if (depth > MAX_DEPTH) throw new RangeError();
  const children = parsed.children
    .filter((node) => node instanceof XmlElement)
    .map((node) => treeOf(node, depth + 1));
  return element(parsed.name.replace(/^.*:/, ''), children.length > 0 ? children : parsed.text, {
    ...parsed.attributes,
  });
}

export function readXml(text: string, subject = 'The reply'): { value: Xml } | HttpFailure {
  if (text === '') return { error: `${subject} is empty.` };
  if (isHtml(text)) return { error: `${subject} is an HTML page, not XML.` };
  if (/<!(DOCTYPE|ENTITY)/.test(text.replace(/<!\[CDATA\[.*?(\]\]>|$)/gs, '')))
    return { error: `${subject} has a document type or declares entities, which we do not read.` };
  try {
    const { root } = parseXml(text);
    return root ? { value: treeOf(root, 1) } : { error: `${subject} has no element.` };
  } catch (error) {
    if (error instanceof RangeError) return { error: `${subject} is nested too deeply.` };
    if (error instanceof XmlError)
      return { error: `${subject} is not XML: ${error.message.split('\n')[0]}.` };
    throw error;
  }
}
