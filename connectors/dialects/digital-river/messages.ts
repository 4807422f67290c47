/** Digital River's typed messages. Its pages print them as JSON, which is XML turned over mechanically. */

import { parseJson } from '../../../core/json.ts';
import { Refusal } from '../../../core/refusal.ts';
import {
  type HttpFailure,
  type HttpReply,
  type HttpRequest,
  statusFault,
} from '../../http/guarded-client.ts';
import { textOf } from '../../http/reply-text.ts';
import { child, element, readXml, writeXml, type Xml } from '../../http/xml.ts';

export const FORMATS = ['xml', 'json'] as const;

const NAMESPACES = {
  'xmlns:ns2': 'http://integration.digitalriver.com/Common/1.0',
  'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
  'xmlns:xsd': 'http://www.w3.org/2001/XMLSchema',
};

export function typed(name: string, type: string, content: string | Xml[] | null | undefined): Xml {
  const isNil =
    content === null || content === undefined || (Array.isArray(content) && content.length === 0);
  return element(name, content ?? '', { 'xsi:type': type, ...(isNil && { 'xsi:nil': 'true' }) });
}

export function strings(values: Record<string, string | null | undefined>): Xml[] {
  return Object.entries(values).map(([name, value]) => typed(name, 'xsd:string', value));
}

function items(type: string, values: Record<string, string>): Xml[] {
  return Object.entries(values).map(([name, value]) =>
    typed('item', type, strings({ name, value, valueDataType: 'string' })),
  );
}

export function extendedAttributes(values: Record<string, string>): Xml {
  return typed(
    'extendedAttributes',
    'ns2:ExtendedAttributesInfoArray',
    items('ns2:ExtendedAttributesInfo', values),
  );
}

/** Undefined for an element that is absent, nil or empty. */
export function textIn(parent: Xml | undefined, name: string): string | undefined {
  return child(parent, name)?.text.trim() || undefined;
}

export function itemsIn(parent: Xml | undefined): Record<string, string> {
  return Object.fromEntries(
    (parent?.children ?? []).map((item) => [
      textIn(item, 'name') ?? '',
      textIn(item, 'value') ?? '',
    ]),
  );
}

/** In the vendor's samples a lone item stands by itself, but data points are a list. */
function jsonOf({ name: parent, attributes, text, children }: Xml): object {
  const members = [...new Set(children.map(({ name }) => name))].map((name) => {
    const same = children.filter((it) => it.name === name).map(jsonOf);
    return [name, same.length === 1 && parent !== 'dataPoints' ? same[0] : same];
  });
  const marked = Object.entries(attributes).map(([name, value]) => [`_${name}`, value]);
  return Object.fromEntries([...members, ...marked, ...(text ? [['__text', text]] : [])]);
}

function elementsOf(name: string, value: unknown): Xml[] {
  if (Array.isArray(value)) return value.flatMap((one) => elementsOf(name, one));
  if (value === null || Object.getPrototypeOf(value) !== Object.prototype)
    return [element(name, String(value ?? ''))];
  const members = Object.entries(value as object);
  const text = members.find(([key]) => key === '__text');
  if (text) return elementsOf(name, text[1]);
  const children = members
    .filter(([key]) => !key.startsWith('_'))
    .flatMap(([key, member]) => elementsOf(key, member));
  return [element(name, children)];
}

export function requestOf(
  url: string,
  format: (typeof FORMATS)[number],
  namespace: string,
  name: string,
  content: Xml[],
): HttpRequest {
  const root = element(`ns1:${name}`, content, { 'xmlns:ns1': namespace, ...NAMESPACES });
  const body =
    format === 'xml'
      ? writeXml(root)
      : JSON.stringify({ [name]: { ...jsonOf(root), __prefix: 'ns1' } });
  const headers = {
    'content-type': format === 'xml' ? 'text/xml; charset=utf-8' : 'application/json',
  };
  return { method: 'POST', url, headers, body };
}

/** In either form, whichever was sent. */
export function readMessage(reply: HttpReply, name: string): { value: Xml } | HttpFailure {
  const error = statusFault(reply);
  if (error) return { error };
  const text = textOf(reply);
  try {
    const read = text.startsWith('{')
      ? { value: elementsOf('', parseJson(text))[0]?.children[0] }
      : readXml(text);
    if ('error' in read) return read;
    if (read.value?.name === name) return { value: read.value };
    return {
      error: `The reply's root element is <${read.value?.name ?? ''}>, and must be <${name}>.`,
    };
  } catch (thrown) {
    if (thrown instanceof Refusal) return { error: thrown.message };
    throw thrown;
  }
}
